import { sql } from 'kysely'
import type { Database } from '../../platform/database/tables.ts'

const HISTORY_MS = 90 * 86_400_000
const PURGE_USERS = 100

const lockFeed = (trx: Database, userId: string) =>
  trx.selectFrom('feeds').select('head').where('user_id', '=', userId).forUpdate().execute()

/** Forgets old removals in a batch of feeds, and says whether there may be more. */
export async function purgeRemovals(db: Database, nowMs: number): Promise<boolean> {
  const horizon = new Date(nowMs - HISTORY_MS)
  const users = await db
    .selectFrom('changes')
    .select('user_id')
    .distinct()
    .where('removed_at', '<=', horizon)
    .limit(PURGE_USERS)
    .execute()
  for (const { user_id } of users) {
    await db.transaction().execute(async (trx) => {
      await lockFeed(trx, user_id)
      await sql`
        with purged as (delete from changes where user_id = ${user_id} and removed_at <= ${horizon} returning seq)
        update feeds set floor = greatest(floor, (select max(seq) from purged)) where user_id = ${user_id}`.execute(
        trx,
      )
      // Someone who was only ever offered a todo leaves no trace.
      if (!(await trx.selectFrom('users').select('id').where('id', '=', user_id).executeTakeFirst()))
        await dropIfEmpty(trx, user_id)
    })
  }
  return users.length === PURGE_USERS
}

/** Empties an erased user's feed, so that their cursors expire. A share that came meanwhile stays. */
export async function resetFeed(trx: Database, userId: string): Promise<void> {
  if ((await lockFeed(trx, userId)).length === 0) return
  await sql`
    delete from changes where user_id = ${userId}
    and not exists (select from shares where shares.todo_id = changes.todo_id and shares.user_id = ${userId})`.execute(
    trx,
  )
  await sql`update feeds set head = head + 1, floor = head + 1 where user_id = ${userId}`.execute(trx)
  await dropIfEmpty(trx, userId)
}

function dropIfEmpty(trx: Database, userId: string) {
  return sql`delete from feeds where user_id = ${userId} and not exists (select from changes where user_id = ${userId})`.execute(
    trx,
  )
}
