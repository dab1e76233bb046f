import { sql } from 'kysely'
import { userExists } from '../../auth/users/queries.ts'
import { anyOf } from '../../platform/database/ids.ts'
import type { Database } from '../../platform/database/tables.ts'
import { DAY_MS } from '../../platform/time-zone.ts'

const HISTORY_MS = 90 * DAY_MS
const PURGE_BATCH = 5000

const lockFeed = (trx: Database, userId: string) =>
  trx.selectFrom('feeds').select('head').where('user_id', '=', userId).forUpdate().execute()

/** Deletes a batch of old tombstones. Returns true if more may remain. */
export async function purgeRemovals(db: Database, nowMs: number): Promise<boolean> {
  const horizon = new Date(nowMs - HISTORY_MS)
  // Taking the oldest keeps the search on the index of tombstones, so that its cost follows what there is to purge.
  const { rows } = await sql<{ user_id: string; todoIds: string[] }>`
    select user_id, array_agg(todo_id::text) as "todoIds" from (
      select user_id, todo_id from changes where removed_at <= ${horizon} order by removed_at limit ${PURGE_BATCH}
    ) oldest group by user_id`.execute(db)
  for (const { user_id, todoIds } of rows) {
    await db.transaction().execute(async (trx) => {
      await lockFeed(trx, user_id)
      await sql`
        with purged as (
          delete from changes where user_id = ${user_id} and todo_id = ${anyOf(todoIds)} and removed_at <= ${horizon} returning seq
        ) update feeds set floor = greatest(floor, (select max(seq) from purged)) where user_id = ${user_id}`.execute(
        trx,
      )
      // A recipient who never signed in has no account to erase, so their feed is deleted once it is empty.
      if (!(await userExists(trx, user_id))) await dropIfEmpty(trx, user_id)
    })
  }
  return rows.flatMap(({ todoIds }) => todoIds).length === PURGE_BATCH
}

/** Empties an erased user's feed, so that their cursors expire. Todos shared during the erasure are kept. */
export async function resetFeed(trx: Database, userId: string): Promise<void> {
  if ((await lockFeed(trx, userId)).length === 0) return
  const shares = trx.selectFrom('shares').select('todo_id').where('shares.user_id', '=', userId)
  await trx
    .deleteFrom('changes')
    .where('user_id', '=', userId)
    .where(({ not, exists }) =>
      not(exists(shares.where('shares.todo_id', '=', sql.ref<string>('changes.todo_id')))),
    )
    .execute()
  await trx
    .updateTable('feeds')
    .set((eb) => ({ head: eb('head', '+', 1), floor: eb('head', '+', 1) }))
    .where('user_id', '=', userId)
    .execute()
  await dropIfEmpty(trx, userId)
}

function dropIfEmpty(trx: Database, userId: string) {
  const changes = trx.selectFrom('changes').select('seq').where('user_id', '=', userId)
  return trx
    .deleteFrom('feeds')
    .where('user_id', '=', userId)
    .where(({ not, exists }) => not(exists(changes)))
    .execute()
}
