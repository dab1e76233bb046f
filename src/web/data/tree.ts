// What the page works out from the nesting of todos.

import { MAX_LEVELS, MAX_SUBTASKS } from '../../common/limits.ts'
import type { Todo } from './api.ts'
import { childrenOf, subtasksOf } from './overlay.ts'

type Todos = Map<string, Todo>

/** A todo and its ancestors, nearest first. A set ends the walk on a cycle, which unsent moves can form. */
export function pathOf(todos: Todos, id: string | null): Todo[] {
  const first = todos.get(id ?? '')
  const path = new Set(first && [first])
  for (const todo of path) path.add(todos.get(todo.parentId ?? '') ?? todo)
  return [...path]
}

/** Leaves out the subtasks of other todos in the set, since a change to the parent cascades to them. */
export function topmost(todos: Todos, chosen: Todo[]): Todo[] {
  const ids = new Set(chosen.map(({ id }) => id))
  return chosen.filter(
    (todo) => !pathOf(todos, todo.parentId).some(({ id }) => id !== todo.id && ids.has(id)),
  )
}

export const areSiblings = (a: Todo, b: Todo) =>
  a.owner === b.owner && a.listId === b.listId && a.parentId === b.parentId

/** Why the server would refuse to put these todos, none of which is below another, under a parent. */
export function obstacleTo(todos: Todos, roots: Todo[], parentId: string | null): string | undefined {
  const [path, children] = [pathOf(todos, parentId), childrenOf(todos.values())]
  const top = path.at(-1)
  if (!top) return parentId ? 'Its parent is not here.' : undefined
  if (roots.some(({ id }) => path.some((above) => above.id === id))) return 'A todo cannot go under itself.'
  if (roots.some(({ owner, listId }) => owner !== top.owner || listId !== top.listId))
    return "A subtask must be in its parent's list."
  let level = roots
  for (let depth = path.length; depth < MAX_LEVELS; depth++)
    level = level.flatMap(({ id }) => children.get(id) ?? [])
  if (level.length > 0) return `Todos nest up to ${MAX_LEVELS} levels deep.`
  const below = [...roots, ...[top, ...roots].flatMap(({ id }) => subtasksOf(children, id))]
  return new Set(below.map(({ id }) => id)).size > MAX_SUBTASKS
    ? `A todo has up to ${MAX_SUBTASKS.toLocaleString()} subtasks.`
    : undefined
}

/**
 * The steps that reopen with a finished todo: those that its tick completed or, if each was ticked by itself, all of
 * them. Past occurrences of a repeating step stay done, since reopening one would withdraw the next.
 */
export function stepsToReopen(children: Map<string, Todo[]>, todo: Todo): Todo[] {
  const below = subtasksOf(children, todo.id)
  const past = new Set(below.flatMap((step) => (step.nextId ? [step, ...subtasksOf(children, step.id)] : [])))
  const done = below.filter((step) => step.completed && !past.has(step))
  const cascaded = done.filter(({ completedAt }) => (completedAt ?? null) === (todo.completedAt ?? null))
  return cascaded.length > 0 ? cascaded : done
}
