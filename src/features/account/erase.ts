import { sql } from 'kysely'
import { announceErasure } from '../../auth/revocation/queries.ts'
import type { Principal } from '../../auth/tokens/principal.ts'
import type { Database } from '../../platform/database/tables.ts'
import { resetFeed } from '../sync/purge.ts'
import { recordChanges } from '../todos/record.ts'

/** Erases all that a user has, their waiting deliveries, and their shares in both directions. */
export function eraseUser(db: Database, { id, provider }: Principal, now: Date): Promise<void> {
  return db.transaction().execute(async (trx) => {
    // A share belongs to its todo's owner. Locking the owners in order keeps two erasures from deadlocking.
    const sharers = trx
      .selectFrom('todos')
      .innerJoin('shares', 'todo_id', 'todos.id')
      .select('owner_id')
      .where('user_id', '=', id)
      .union(trx.selectFrom('users').select('id as owner_id').where('id', '=', id))
    const locked = await trx
      .selectFrom('users')
      .select(['id', 'provider'])
      .where('id', 'in', sharers)
      .orderBy('id')
      .forUpdate()
      .execute()
    if (!locked.some((user) => user.id === id && user.provider === provider)) return

    // First, since firing a reminder locks its webhook and then the reminder.
    await trx.deleteFrom('webhooks').where('user_id', '=', id).execute()
    await trx
      .deleteFrom('shares')
      .using('todos')
      .whereRef('todos.id', '=', 'todo_id')
      .where('user_id', '=', id)
      .where('owner_id', '=', sql<string>`any(${locked.map((user) => user.id)})`)
      .execute()
    const shared = await trx
      .updateTable('todos')
      .set({ deleted_at: now })
      .where('owner_id', '=', id)
      .where('deleted_at', 'is', null)
      .where('id', 'in', trx.selectFrom('shares').select('todo_id'))
      .returning('id')
      .execute()
    await recordChanges(trx, id, { todos: shared.map((todo) => todo.id), shares: [] }, now)
    await resetFeed(trx, id)

    // Two statements, so that each uses a partial index.
    await trx.deleteFrom('todos').where('owner_id', '=', id).where('deleted_at', 'is', null).execute()
    await trx.deleteFrom('todos').where('owner_id', '=', id).where('deleted_at', 'is not', null).execute()
    await trx.deleteFrom('users').where('id', '=', id).execute()
    await announceErasure(trx)
  })
}
