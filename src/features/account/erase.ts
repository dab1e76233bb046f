import { sql } from 'kysely'
import { invalidateUserCaches } from '../../auth/revocation/queries.ts'
import type { Principal } from '../../auth/tokens/principal.ts'
import { WAIT_FOR_LOCKS } from '../../platform/database/locks.ts'
import type { Pool } from '../../platform/database/pool.ts'
import type { Database } from '../../platform/database/tables.ts'
import { resetFeed } from '../sync/purge.ts'
import { type Changed, type Resync, recordChanges } from '../todos/store/feed.ts'
import { lockWithSharers, memberResyncs } from './sharers.ts'

/** Deletes a user's data, their pending webhook deliveries, and the shares that they gave or received. */
export function eraseUser(pool: Pool, { id, provider }: Principal, now: Date): Promise<void> {
  return pool.transact(
    id,
    async (transaction) => {
      const trx = transaction.db
      const locked = await lockWithSharers(trx, [id])
      if (!locked.some((user) => user.id === id && user.provider === provider)) return
      await transaction.send(WAIT_FOR_LOCKS)

      // Webhooks are deleted first, to take locks in the same order as firing a reminder: webhook, then reminder.
      await trx.deleteFrom('webhooks').where('user_id', '=', id).execute()
      await trx
        .deleteFrom('shares')
        .where('user_id', '=', id)
        .where('owner_id', '=', sql<string>`any(${locked.map((user) => user.id)})`)
        .execute()
      await trx.deleteFrom('blocked_shares').where('user_id', '=', id).execute()
      const lost = await changesForRecipients(trx, id)
      // Two statements, so that each uses a partial index.
      const todos = trx.deleteFrom('todos').where('owner_id', '=', id)
      await todos.where('deleted_at', 'is', null).execute()
      await todos.where('deleted_at', 'is not', null).execute()
      // This cascades to lists, memberships, invitations and blocks.
      await trx.deleteFrom('users').where('id', '=', id).execute()

      // Feeds are locked last, so that recipients are not blocked while the todos are deleted.
      await resetFeed(trx, id)
      await recordChanges(transaction, id, lost, now)
      await invalidateUserCaches(trx)
    },
    { isBulk: true },
  )
}

/** The todos and lists that this user shares, which must be removed from their recipients' feeds. */
async function changesForRecipients(trx: Database, ownerId: string): Promise<Changed> {
  const { rows: shares } = await sql<Resync>`
    select array[user_id] as "userIds", array_agg(todo_id) as "todoIds" from shares where owner_id = ${ownerId} group by user_id`.execute(
    trx,
  )
  return { todoIds: [], resyncs: [...shares, ...(await memberResyncs(trx, 'owner_id', ownerId))] }
}
