import { sql } from 'kysely'
import { idsOf, isUuid } from '../../../platform/database/ids.ts'
import { Problem } from '../../../platform/errors.ts'
import { loadTodo, requireOwner, todoNotFound, todosFor } from '../access.ts'
import type { StoredTodo } from '../model.ts'
import type { WriteContext } from '../store/context.ts'
import { type Filters, filtered } from '../store/filters.ts'
import { moveToTrash, restoreFromTrash, TRASH_DAYS, trashedTodos } from '../store/trash.ts'
import { extentOf, walkDown } from '../store/tree.ts'
import { checkVersion, type Precondition } from './precondition.ts'

export async function trashTodo(tx: WriteContext, id: string, precondition?: Precondition): Promise<void> {
  const { todo } = await loadTodo(tx, id, 'organize')
  checkVersion(todo.version, precondition)
  await moveToTrash(tx, id)
}

/** Moves all the owner's todos that match to the trash, with their subtasks. Returns all their ids. */
export async function trashTodos(tx: WriteContext, filters: Filters): Promise<string[]> {
  await requireOwner(tx)
  return moveToTrash(tx, filtered(todosFor(tx, 'manage'), filters))
}

/** Restores a todo with the subtasks that were deleted with it, but not those that were deleted before. */
export async function restoreTodo(tx: WriteContext, id: string): Promise<StoredTodo> {
  await requireOwner(tx)
  if (!isUuid(id)) throw todoNotFound()
  const { parent_id: parentId } = await trashedTodos(tx.db, tx.ownerId, tx.now.getTime())
    .select('parent_id')
    .where('id', '=', id)
    .executeTakeFirstOrThrow(
      () =>
        new Problem(
          'not_found',
          `Your trash has no todo with this id. It keeps them for ${TRASH_DAYS} days.`,
        ),
    )
  const nodes = await walkDown(tx.db, id, sql`deleted_at is not null and deletion_id = top_deletion_id`)
  await restoreFromTrash(tx, [{ ids: idsOf(nodes), levels: extentOf(nodes).levels, parentId }])
  return (await loadTodo(tx, id, 'read')).todo
}

export async function emptyTrash(tx: WriteContext): Promise<void> {
  await requireOwner(tx)
  const { numDeletedRows } = await tx.db
    .deleteFrom('todos')
    .where('owner_id', '=', tx.ownerId)
    .where('deleted_at', 'is not', null)
    .executeTakeFirstOrThrow()
  tx.count({ trash: -Number(numDeletedRows) })
}
