-- Whether the blocking user could see the other's name when they blocked them. Blocking an id must not reveal a name.
alter table blocks add column knew_name boolean not null default false;

-- As on shares. The owner still sees the name, since losing it would tell them of the block.
alter table blocked_shares add column is_accepted boolean not null default false;
