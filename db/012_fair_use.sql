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

-- An older instance changes the text and leaves the words. The first trigger then drops them; the second
-- puts them back for a writer that did name the column, as when only an accent changes.
create function drop_search_words() returns trigger language plpgsql as $$
begin
  new.search_words := null;
  return new;
end $$;
create function keep_search_words() returns trigger language plpgsql as $$
begin
  new.search_words := old.search_words;
  return new;
end $$;
create trigger drop_words before update of search_text, tags on todos for each row
  when (new.search_words = old.search_words and (new.search_text, new.tags) <> (old.search_text, old.tags))
  execute function drop_search_words();
create trigger keep_words before update of search_words on todos for each row
  when (new.search_words is null and (new.search_text, new.tags) <> (old.search_text, old.tags))
  execute function keep_search_words();
