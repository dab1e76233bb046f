-- The queue holds one job for each webhook with work to do, and that job takes its deliveries from here.
drop index deliveries_pending;
create index deliveries_pending on deliveries (webhook_id, next_attempt_at) where state = 'pending';

-- Set while a worker is sending it.
alter table deliveries add column taken_at timestamptz;
