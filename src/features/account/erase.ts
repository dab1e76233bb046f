import { sql } from 'kysely'
import { announceErasure } from '../../auth/revocation/queries.ts'
import type { Principal } from '../../auth/tokens/principal.ts'
import { waitForLocks } from '../../platform/database/locks.ts'
import type { Pool } from '../../platform/database/pool.ts'
import { resetFeed } from '../sync/purge.ts'
import { recordForRecipients } from '../todos/record.ts'
import { lockWithSharers } from './sharers.ts'

/** Erases all that a user has, their waiting deliveries, and their shares in both directions. */
export function eraseUser(pool: Pool, { id, provider }: Principal, now: Date): Promise<void> {
  return pool.transact(
    id,
    async (trx) => {
      const locked = await lockWithSharers(trx, [id])
      if (!locked.some((user) => user.id === id && user.provider === provider)) return
      await waitForLocks(trx)

      // First, since firing a reminder locks its webhook and then the reminder.
      await trx.deleteFrom('webhooks').where('user_id', '=', id).execute()
      await trx
        .deleteFrom('shares')
        .where('user_id', '=', id)
        .where('owner_id', '=', sql<string>`any(${locked.map((user) => user.id)})`)
        .execute()
      const shared = await trx
        .updateTable('todos')
        .set({ deleted_at: now })
        .where('owner_id', '=', id)
        .where('deleted_at', 'is', null)
        .where('id', 'in', trx.selectFrom('shares').select('todo_id').where('shares.owner_id', '=', id))
        .returning('id')
        .execute()
      // Most of the work comes before any recipient's feed is locked.
      const unshared = trx
        .deleteFrom('todos')
        .where('owner_id', '=', id)
        .where(({ not, exists, selectFrom }) =>
          not(exists(selectFrom('shares').select('todo_id').whereRef('todo_id', '=', 'todos.id'))),
        )
      // Two statements, so that each uses a partial index.
      await unshared.where('deleted_at', 'is', null).execute()
      await unshared.where('deleted_at', 'is not', null).execute()
      await resetFeed(trx, id)
      await recordForRecipients(
        trx,
        id,
        shared.map((todo) => todo.id),
        now,
      )
      await trx.deleteFrom('todos').where('owner_id', '=', id).where('deleted_at', 'is not', null).execute()
      await trx.deleteFrom('users').where('id', '=', id).execute()
      await announceErasure(trx)
    },
    { isBulk: true },
  )
}
