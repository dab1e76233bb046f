-- Lets an owner's shares be counted without reading their todos.
alter table shares add column owner_id text collate "C";
update shares set owner_id = todos.owner_id from todos where todos.id = todo_id;
alter table shares alter column owner_id set not null;
create index shares_by_owner on shares (owner_id);

-- For writers that do not know the column, such as an older instance during an upgrade.
create function fill_share_owner() returns trigger language plpgsql as $$
begin
  new.owner_id := (select owner_id from todos where id = new.todo_id);
  return new;
end $$;
create trigger fill_owner before insert on shares for each row when (new.owner_id is null)
  execute function fill_share_owner();

-- The receiver's Retry-After, and the credentials that came in its URL as a header's value.
alter table webhooks add column paused_until timestamptz, add column credentials text;

-- Title, notes and tags without case or accents. Only the server can fold them, so it fills older rows as it starts.
alter table todos add column search_words text collate "C";
create index todos_without_words on todos (id) where search_words is null;
