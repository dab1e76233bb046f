import { forbidden } from '../../auth/users/ids.ts'
import type { Database } from '../../platform/database/tables.ts'
import { Problem } from '../../platform/errors.ts'
import type { Edit } from '../todos/edit.ts'
import { getTodo, type Role, todoNotFound } from '../todos/queries.ts'

const MAX_RECIPIENTS = 100
/** Bounds how long one write can hold its recipients' feeds. */
const MAX_GIVEN = 10_000
/** Several times that, so that no one owner can fill it. */
const MAX_RECEIVED = 50_000

async function assertRoom({ trx, ownerId }: Edit, userId: string): Promise<void> {
  const holds = (column: 'owner_id' | 'user_id', id: string, count: number) =>
    trx
      .selectFrom('shares')
      .select(column)
      .where(column, '=', id)
      .offset(count - 1)
      .limit(1)
      .executeTakeFirst()
  if (await holds('owner_id', ownerId, MAX_GIVEN)) {
    throw new Problem(
      'conflict',
      `An account gives at most ${MAX_GIVEN} shares, those in the trash included. Withdraw some first.`,
    )
  }
  if (await holds('user_id', userId, MAX_RECEIVED)) {
    throw new Problem(
      'conflict',
      `That user has ${MAX_RECEIVED} todos shared with them, which is the most. They can give some up.`,
    )
  }
}

/** Works for a todo in the trash too, so that its owner can withdraw a share before restoring it. */
export async function listShares(db: Database, ownerId: string, todoId: string) {
  await db
    .selectFrom('todos')
    .select('id')
    .where('id', '=', todoId)
    .where('owner_id', '=', ownerId)
    .executeTakeFirstOrThrow(todoNotFound)
  return db
    .selectFrom('shares')
    .select(['user_id as userId', 'role'])
    .where('todo_id', '=', todoId)
    .orderBy('user_id')
    .execute()
}

/** The todo's version stays as it is, since a rise would tell recipients of each other. */
export async function share(edit: Edit, todoId: string, userId: string, role: Role): Promise<void> {
  await getTodo(edit.trx, edit, todoId)
  const shares = await listShares(edit.trx, edit.actorId, todoId)
  const own = shares.find((one) => one.userId === userId)
  if (own?.role === role) return
  if (!own && shares.length >= MAX_RECIPIENTS) {
    throw new Problem(
      'conflict',
      `A todo can be shared with at most ${MAX_RECIPIENTS} people. Remove someone first.`,
    )
  }
  if (!own) await assertRoom(edit, userId)
  await edit.trx
    .insertInto('shares')
    .values({ todo_id: todoId, owner_id: edit.ownerId, user_id: userId, role })
    .onConflict((conflict) => conflict.columns(['todo_id', 'user_id']).doUpdateSet({ role }))
    .execute()
  await edit.announce({ type: 'todo.shared', todoIds: [todoId], share: { userId, role } })
}

/** The owner may remove anyone's share; a recipient, only their own. */
export async function unshare(edit: Edit, todoId: string, userId: string): Promise<void> {
  if (edit.actorId === edit.ownerId) await listShares(edit.trx, edit.actorId, todoId)
  else if (edit.actorId === userId) await getTodo(edit.trx, edit, todoId)
  else throw forbidden()
  const { numDeletedRows } = await edit.trx
    .deleteFrom('shares')
    .where('todo_id', '=', todoId)
    .where('user_id', '=', userId)
    .executeTakeFirst()
  if (numDeletedRows > 0n) edit.withdraw(todoId, userId)
}
