import { sql } from 'kysely'
import { announceErasure } from '../../auth/revocation/queries.ts'
import type { Principal } from '../../auth/tokens/principal.ts'
import type { Database } from '../../platform/database/tables.ts'
import { resetFeed } from '../sync/purge.ts'
import { recordChanges } from '../todos/record.ts'
import { deleteWebhooks } from '../webhooks/deliveries.ts'

/** Erases all that a user has, their waiting jobs, and their shares in both directions. */
export function eraseUser(db: Database, { id, provider }: Principal, now: Date): Promise<void> {
  return db.transaction().execute(async (trx) => {
    // A share belongs to its todo's owner. Locking the owners in order keeps two erasures from deadlocking.
    const { rows: locked } = await sql<{ id: string; provider: string }>`
      select id, provider from users where id in (
        select ${id}::text collate "C"
        union select owner_id from todos join shares on todo_id = todos.id where user_id = ${id}
      ) order by id for update`.execute(trx)
    if (!locked.some((user) => user.id === id && user.provider === provider)) return

    await deleteWebhooks(trx, id)
    await sql`
      delete from shares using todos
      where user_id = ${id} and todos.id = todo_id and owner_id = any(${locked.map((user) => user.id)})`.execute(
      trx,
    )
    const { rows: shared } = await sql<{ id: string }>`
      update todos set deleted_at = ${now}
      where owner_id = ${id} and deleted_at is null and id in (select todo_id from shares) returning id`.execute(
      trx,
    )
    await recordChanges(trx, id, { todos: shared.map((todo) => todo.id), shares: [] }, now)
    await resetFeed(trx, id)

    // Two statements, so that each uses a partial index.
    await trx.deleteFrom('todos').where('owner_id', '=', id).where('deleted_at', 'is', null).execute()
    await trx.deleteFrom('todos').where('owner_id', '=', id).where('deleted_at', 'is not', null).execute()
    await trx.deleteFrom('users').where('id', '=', id).execute()
    await announceErasure(trx)
  })
}
