import { sql } from 'kysely'
import type PgBoss from 'pg-boss'
import type { Database } from '../../platform/database/tables.ts'
import { QUEUES, within } from '../../platform/queue/old.ts'

const KEEP_DAYS = 14
const BATCH_SIZE = 5000

/** A job has its delivery's id, and holds nothing of the event. */
export interface DeliveryJob {
  id: string
  userId: string
}

export async function enqueue(
  trx: Database,
  queue: PgBoss,
  jobs: DeliveryJob[],
  delaySeconds = 0,
): Promise<void> {
  const inserts = jobs.map(({ id, userId }) => ({
    id,
    singletonKey: userId,
    name: QUEUES.delivery.name,
    startAfter: delaySeconds.toFixed(3),
  }))
  if (inserts.length > 0) await queue.insert(inserts, within(trx))
}

export async function dequeue(trx: Database, queue: PgBoss, id: string): Promise<void> {
  await queue.deleteJob(QUEUES.delivery.name, id, within(trx))
}

export async function disableWebhook(trx: Database, id: string, reason: string, now: Date): Promise<void> {
  await trx
    .updateTable('webhooks')
    .set({ disabled_at: now, disabled_reason: reason })
    .where('id', '=', id)
    .where('disabled_at', 'is', null)
    .execute()
}

/** Deletes a user's webhooks, or one of them, with their deliveries and jobs. Returns how many. */
export async function deleteWebhooks(trx: Database, userId: string, id?: string): Promise<number> {
  const own = trx.selectFrom('webhooks').select('id').where('user_id', '=', userId).forUpdate()
  const ids = (await (id ? own.where('id', '=', id) : own).execute()).map((hook) => hook.id)
  if (ids.length === 0) return 0
  // In SQL, since pg-boss would want the ids of a whole backlog in memory.
  await sql`
    with gone as (delete from deliveries where webhook_id = any(${ids}) and state = 'pending' returning id)
    delete from pgboss.job where name = ${QUEUES.delivery.name} and id = any(array(select id from gone))`.execute(
    trx,
  )
  await trx.deleteFrom('webhooks').where('id', 'in', ids).execute()
  return ids.length
}

/** Gives a job to pending deliveries that have none, as after a move or a restore without the queue. */
export async function requeueOrphans(db: Database, queue: PgBoss): Promise<void> {
  const { rows } = await sql<{ id: string; userId: string }>`
    select deliveries.id, user_id as "userId" from deliveries join webhooks on webhooks.id = webhook_id
    where state = 'pending' and not exists (
      select from pgboss.job where name = ${QUEUES.delivery.name} and job.id = deliveries.id)
    limit ${BATCH_SIZE}`.execute(db)
  await enqueue(db, queue, rows)
  if (rows.length === BATCH_SIZE) await requeueOrphans(db, queue)
}

export async function purgeDeliveries(db: Database, nowMs: number): Promise<boolean> {
  const old = db
    .selectFrom('deliveries')
    .select('id')
    .where('created_at', '<', new Date(nowMs - KEEP_DAYS * 86_400_000))
    .limit(BATCH_SIZE)
    .forUpdate()
    .skipLocked()
  const { numDeletedRows } = await db.deleteFrom('deliveries').where('id', 'in', old).executeTakeFirst()
  return numDeletedRows === BigInt(BATCH_SIZE)
}

/** Locks a webhook and returns its user, or nothing if it is gone or someone else holds it. */
export function tryLockWebhook(trx: Database, id: string) {
  return trx
    .selectFrom('webhooks')
    .select('user_id')
    .where('id', '=', id)
    .forNoKeyUpdate()
    .skipLocked()
    .executeTakeFirst()
}
