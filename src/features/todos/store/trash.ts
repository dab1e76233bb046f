// The ways into and out of the trash. The operations that use these have checked their actor.

import { sql } from 'kysely'
import { v7 as uuidv7 } from 'uuid'
import { anyOf, idsOf } from '../../../platform/database/ids.ts'
import type { Database } from '../../../platform/database/tables.ts'
import { DAY_MS } from '../../../platform/time-zone.ts'
import type { TodoSelection } from '../access.ts'
import type { WriteContext } from './context.ts'
import { editTodos, markEdited } from './rows.ts'
import { findRoom } from './tree.ts'

export const TRASH_DAYS = 30
const PURGE_OWNERS = 100

/** Todos deleted before this have left the trash, whether or not they have been purged yet. */
const trashHorizon = (nowMs: number) => new Date(nowMs - TRASH_DAYS * DAY_MS)

export const trashedTodos = (db: Database, ownerId: string, nowMs: number): TodoSelection =>
  db
    .selectFrom('todos')
    .where('todos.owner_id', '=', ownerId)
    .where('todos.deleted_at', '>', trashHorizon(nowMs))

/** Moves one todo, or a selection of them, to the trash with their subtasks. Returns all their ids. */
export async function moveToTrash(tx: WriteContext, which: string | TodoSelection): Promise<string[]> {
  const trash = editTodos(tx)
    .set({ deleted_at: tx.now, deletion_id: uuidv7() })
    .returning(['id', 'parent_id'])
  const selected = await trash
    .where('id', 'in', typeof which === 'string' ? [which] : which.select('todos.id'))
    .execute()
  // A next occurrence that lost a subtask has been edited, even once the trash no longer shows that.
  markEdited(
    tx,
    selected.flatMap(({ parent_id }) => parent_id ?? []),
  )

  let level = idsOf(selected)
  let todoIds = level
  while (level.length > 0) {
    const subtasks = sql<string>`any(array(
      select id from (select id, deleted_at from todos where parent_id = ${anyOf(level)} offset 0) todos where deleted_at is null))`
    level = idsOf(await trash.where('id', '=', subtasks).execute())
    todoIds = todoIds.concat(level)
  }
  tx.count({ todos: -todoIds.length, trash: todoIds.length })
  tx.emit({ type: 'todo.deleted', todoIds })
  return todoIds
}

/** A todo to restore, followed by the subtasks that come back with it. */
export interface RestoreGroup {
  ids: string[]
  levels: number
  parentId: string | null
}

/** Each group goes to the list that its parent is in by now, and to the top of it if the parent is gone or has no room. */
export async function restoreFromTrash(
  tx: WriteContext,
  groups: RestoreGroup[],
  sizes?: Map<string, number>,
): Promise<void> {
  const nested = groups.flatMap(({ ids, levels, parentId }) =>
    parentId ? { ids, levels, parentId, size: ids.length } : [],
  )
  const rooms = await findRoom(tx, nested, sizes)
  const moves = nested.flatMap(({ ids }, index) => {
    const { parent, obstacle } = rooms[index] ?? {}
    return ids.map((id) => ({
      id,
      has_parent: !!parent,
      list_id: parent?.listId,
      is_top: !!obstacle && id === ids[0],
    }))
  })
  if (moves.length > 0) {
    await tx.send(sql`
      update todos set list_id = case when has_parent then move.list_id else todos.list_id end,
        parent_id = case when is_top then null else parent_id end
      from json_to_recordset(${JSON.stringify(moves)}) as move (id uuid, has_parent boolean, list_id uuid, is_top boolean)
      where todos.id = move.id and todos.id = ${anyOf(idsOf(moves))}`)
  }

  const rows = await editTodos(tx)
    .set({ deleted_at: null, deletion_id: null })
    .where('id', '=', anyOf(groups.flatMap(({ ids }) => ids)))
    .returning(['id', 'list_id'])
    .execute()
  tx.count({ todos: rows.length, trash: -rows.length })
  for (const row of rows) tx.checkListLimit(row.list_id)
  // A webhook's receiver was told that the todo was deleted, so to them it is new.
  tx.emit({ type: 'todo.created', todoIds: idsOf(rows) })
}

/** Empties the expired trash of a batch of users, each under their lock, and says whether there may be more. */
export async function purgeTrash(db: Database, nowMs: number): Promise<boolean> {
  const horizon = trashHorizon(nowMs)
  const owners = await db
    .selectFrom('todos')
    .select('owner_id')
    .distinct()
    .where('deleted_at', '<=', horizon)
    .limit(PURGE_OWNERS)
    .execute()
  for (const { owner_id } of owners) {
    await db.transaction().execute(async (trx) => {
      await trx.selectFrom('users').select('id').where('id', '=', owner_id).forNoKeyUpdate().execute()
      const { numDeletedRows } = await trx
        .deleteFrom('todos')
        .where('owner_id', '=', owner_id)
        .where('deleted_at', '<=', horizon)
        .executeTakeFirstOrThrow()
      await trx
        .updateTable('users')
        .set((eb) => ({ trash_count: eb('trash_count', '-', Number(numDeletedRows)) }))
        .where('id', '=', owner_id)
        .execute()
    })
  }
  return owners.length === PURGE_OWNERS
}
