// Turns a key, a button or a drop into the place where todos go.

import type { Actions } from './actions.ts'
import type { Todo } from './api.ts'
import { areSiblings, topmost } from './tree.ts'
import { inOrder, type Sort } from './views.ts'

export function arranging(
  { place, reorder }: Actions,
  todos: Map<string, Todo>,
  sort: Sort,
  say: (text: string) => void,
) {
  /** A todo and its siblings, as the view shows them. */
  const shownWith = (todo: Todo) =>
    inOrder(todos, sort).filter((other) => areSiblings(other, todo) && other.completed === todo.completed)

  function nest(moved: Todo[], parent: Todo): void {
    const last = [...todos.values()].findLast((todo) => todo.parentId === parent.id && !moved.includes(todo))
    if (moved.some(({ parentId }) => parentId !== parent.id)) place(moved, parent.id, last?.id ?? null)
  }

  return {
    /** Makes todos the last subtasks of a parent. */
    nest,
    step(todo: Todo, by: number): void {
      const siblings = shownWith(todo)
      if (sort === 'manual') reorder(todo, siblings, siblings.indexOf(todo) + by)
      else say('Sort by “My order” to move todos up and down.')
    },
    /** Nests todos under the sibling above the first of them. */
    indent(moved: Todo[]): void {
      const [first] = topmost(todos, moved)
      const siblings = first ? shownWith(first) : []
      const above = siblings[siblings.findIndex((todo) => moved.includes(todo)) - 1]
      if (above) nest(moved, above)
      else say('There is no todo above it on its level.')
    },
    /** Puts subtasks right after their parent. */
    outdent(moved: Todo[]): void {
      const parents = new Set(topmost(todos, moved).map(({ parentId }) => todos.get(parentId ?? '')))
      const [parent] = parents
      if (parents.size > 1) say('Select subtasks of one todo.')
      else if (parent) place(moved, parent.parentId, parent.id)
      else say('That is not a subtask.')
    },
    /** Todos take the target's place: they go after it if they come from above on its level, and else before it. */
    drop(moved: Todo[], target: Todo): void {
      if (moved.includes(target)) return
      const siblings = shownWith(target)
      const above = siblings.slice(0, siblings.indexOf(target))
      const after = above.some((todo) => moved.includes(todo)) ? target : above.at(-1)
      place(moved, target.parentId, after?.id ?? null)
    },
  }
}
