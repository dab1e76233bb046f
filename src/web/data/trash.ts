import type { Todo } from './api.ts'
import { byOrder, childrenOf } from './overlay.ts'

/**
 * The rows of the trash. A subtask that was deleted with its parent stands under it, and leaves with it as soon as that
 * is among the `live` todos again.
 */
export function trashRows(trashed: Todo[], live: Map<string, Todo>) {
  const byId = new Map(trashed.map((todo) => [todo.id, todo]))
  const wentWithParent = ({ parentId, deletedAt }: Todo) => byId.get(parentId ?? '')?.deletedAt === deletedAt
  const children = childrenOf(trashed.filter(wentWithParent).sort(byOrder))
  function rowsOf(
    todo: Todo,
    depth: number,
  ): { todo: Todo; depth: number; subtasks: number; parent?: Todo }[] {
    if (live.has(todo.id)) return []
    const below = (children.get(todo.id) ?? []).flatMap((child) => rowsOf(child, depth + 1))
    const parent =
      depth === 0 && todo.parentId ? (live.get(todo.parentId) ?? byId.get(todo.parentId)) : undefined
    return [{ todo, depth, subtasks: below.length, parent }, ...below]
  }
  return trashed.filter((todo) => !wentWithParent(todo)).flatMap((todo) => rowsOf(todo, 0))
}
