import { NEXT_VERSION } from '../../platform/database/history.ts'
import { Problem } from '../../platform/errors.ts'
import type { Edit } from './edit.ts'
import { getTodo, ownTodos, type TodoSelection, TRASH_DAYS, trashHorizon } from './queries.ts'
import { changesNothing, columnsOf, fieldsOf, newRow, TODO_ROW, type TodoRow } from './row.ts'
import type { TodoInput, TodoPatch } from './schema.ts'

/** Decides whether a write may go ahead on a todo of this version. */
export type Precondition = (version: number) => boolean

export const changedSince = (version: number) =>
  new Problem(
    'precondition_failed',
    `The todo is now at version ${version}. Read it again, and redo the change on that.`,
  )

const nextVersion = ({ now }: Edit) => ({
  version: NEXT_VERSION,
  updated_at: now,
})

async function currentTodo(edit: Edit, id: string, holds: Precondition): Promise<TodoRow> {
  const row = await getTodo(edit.trx, edit, id, 'editor')
  if (holds(row.version)) return row
  throw changedSince(row.version)
}

export async function createTodo(edit: Edit, input: TodoInput): Promise<TodoRow> {
  edit.count({ todos: 1 })
  const row = await edit.trx
    .insertInto('todos')
    .values(newRow(edit.actorId, input, edit.now))
    .returning(TODO_ROW)
    .executeTakeFirstOrThrow()
  await edit.announce({ type: 'todo.created', todoIds: [row.id] })
  return row
}

export async function updateTodo(
  edit: Edit,
  id: string,
  patch: TodoPatch,
  holds: Precondition,
): Promise<TodoRow> {
  const before = await currentTodo(edit, id, holds)
  const current = fieldsOf(before)
  // An event for it would come back as another such edit, wherever two systems sync both ways.
  if (changesNothing(current, patch)) return before
  const completedAt = current.completedAt ? new Date(current.completedAt) : edit.now
  const row = await edit.trx
    .updateTable('todos')
    .set({ ...columnsOf({ ...current, ...patch }, completedAt), ...nextVersion(edit) })
    .where('id', '=', id)
    .where('owner_id', '=', edit.ownerId)
    .returning(TODO_ROW)
    .executeTakeFirstOrThrow()
  await edit.announce({ type: 'todo.updated', todoIds: [row.id] })
  if (patch.completed && !current.completed)
    await edit.announce({ type: 'todo.completed', todoIds: [row.id] })
  return row
}

/** Moves the actor's own todos that `narrow` selects to the trash. */
export async function trashTodos(edit: Edit, narrow: (todos: TodoSelection) => TodoSelection): Promise<void> {
  const rows = await edit.trx
    .updateTable('todos')
    .set({ deleted_at: edit.now, ...nextVersion(edit) })
    .where('id', 'in', narrow(ownTodos(edit.trx, edit.actorId)).select('todos.id'))
    .returning('id')
    .execute()
  edit.count({ todos: -rows.length, trash: rows.length })
  await edit.announce({ type: 'todo.deleted', todoIds: rows.map(({ id }) => id) })
}

export async function trashTodo(edit: Edit, id: string, holds: Precondition): Promise<void> {
  await currentTodo(edit, id, holds)
  await trashTodos(edit, (todos) => todos.where('todos.id', '=', id))
}

/** Takes those of the ids that were deleted after `horizon` out of the actor's trash. */
export async function restoreTodos(edit: Edit, ids: string[], horizon: Date): Promise<TodoRow[]> {
  const rows = await edit.trx
    .updateTable('todos')
    .set({ deleted_at: null, ...nextVersion(edit) })
    .where('id', 'in', ids)
    .where('owner_id', '=', edit.actorId)
    .where('deleted_at', '>', horizon)
    .returning(TODO_ROW)
    .execute()
  edit.count({ todos: rows.length, trash: -rows.length })
  // To a receiver, a restored todo is as new as it was gone.
  await edit.announce({ type: 'todo.created', todoIds: rows.map(({ id }) => id) })
  return rows
}

export async function restoreTodo(edit: Edit, id: string): Promise<TodoRow> {
  const [row] = await restoreTodos(edit, [id], trashHorizon(edit.now.getTime()))
  if (row) return row
  throw new Problem('not_found', `Your trash has no todo with this id. It keeps them for ${TRASH_DAYS} days.`)
}
