import { sql } from 'kysely'
import type { Database } from '../../platform/database/tables.ts'
import { QUEUES } from '../../platform/queue/old.ts'
import type { DeliveryJob } from './deliveries.ts'

const MAX_RUNNING = 512
const MAX_RUNNING_PER_USER = 16

const WAITING = sql`pgboss.job where name = ${sql.lit(QUEUES.delivery.name)} and state < 'active'`

/**
 * Takes ready jobs, from each user only as many as can start. pg-boss's own fetch takes the oldest of all,
 * which lets one backlog hold up everyone. This hops from user to user along an index.
 */
async function takeJobs(db: Database, running: Map<string, number>, limit: number): Promise<DeliveryJob[]> {
  const { rows } = await sql<DeliveryJob>`
    with recursive owners (id) as (
      select min(singleton_key) from ${WAITING}
      union all
      select (select min(singleton_key) from ${WAITING} and singleton_key > owners.id) from owners where id is not null
    ), taken as (
      select job.id from (select id from owners order by random()) owner, lateral (
        select id from ${WAITING} and singleton_key = owner.id and start_after <= now() order by start_after
        limit ${MAX_RUNNING_PER_USER} - coalesce((${JSON.stringify(Object.fromEntries(running))}::jsonb ->> owner.id)::int, 0)
        for update skip locked
      ) job limit ${limit}
    )
    update pgboss.job set state = 'active', started_on = now(), retry_count = retry_count + (started_on is not null)::int
    where name = ${sql.lit(QUEUES.delivery.name)} and id = any(array(select id from taken))
    returning id, singleton_key as "userId"`.execute(db)
  return rows
}

/** Runs deliveries side by side. A slow receiver uses up only its own user's share. */
export function createDispatcher(
  db: Database,
  attempt: (job: DeliveryJob) => Promise<void>,
  report: (error: unknown) => void,
) {
  const runningByUser = new Map<string, number>()
  const running = new Set<Promise<void>>()
  let polling: Promise<void> | undefined
  let hasNewRoom = false
  let isClosed = false

  function count(userId: string, by: number): void {
    const total = (runningByUser.get(userId) ?? 0) + by
    if (total > 0) runningByUser.set(userId, total)
    else runningByUser.delete(userId)
  }

  function start(job: DeliveryJob): void {
    count(job.userId, 1)
    const run = attempt(job)
      .catch(report)
      .finally(() => {
        running.delete(run)
        count(job.userId, -1)
        void poll()
      })
    running.add(run)
  }

  async function fill(): Promise<void> {
    while (hasNewRoom && !isClosed) {
      hasNewRoom = false
      for (const job of await takeJobs(db, runningByUser, MAX_RUNNING - running.size)) start(job)
    }
  }

  function poll(): Promise<void> {
    hasNewRoom = true
    polling ??= fill()
      .catch(report)
      .finally(() => {
        polling = undefined
      })
    return polling
  }

  return {
    poll,
    /** Takes no more jobs, and waits for those under way. */
    async close(): Promise<void> {
      isClosed = true
      await polling
      await Promise.all(running)
    },
  }
}
