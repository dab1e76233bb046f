-- Each moment at which commits may have been lost: a failover, or a restore from backup.
create table breaks (
  -- In microseconds, like the numbers of changes. Every older sync cursor has expired.
  at bigint primary key,
  -- An older todo's next version is at least this, so that none is given out twice.
  version_floor integer not null
);

-- PostgreSQL's timeline when a server last looked; a promoted standby starts a new one. No row means the first.
create table timeline (
  is_only boolean primary key default true check (is_only),
  id text not null
);

do $$ begin
  insert into timeline (id) select id from left(pg_walfile_name(pg_current_wal_lsn()), 8) id where id <> '00000001';
exception when others then
  -- Some hosted services have no such function.
  null;
end $$;
