-- On an occurrence that was moved for this time only: the due date that its series gave it, as the API writes one.
alter table todos add column scheduled_due text;

-- On a todo in the trash: its subtasks that were restored without it, and return under it when it is restored.
alter table todos add column detached_ids uuid[];

-- The hashes of the last invitations that this user accepted, so that opening one again leads to what it gave.
alter table members add column invitation_hashes text[];
alter table shares add column invitation_hashes text[];
