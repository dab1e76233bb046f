import { useLayoutEffect, useRef } from 'preact/hooks'
import type { Todo } from '../data/api.ts'
import type { Route } from '../data/route.ts'
import type { Snapshot, Store } from '../data/store.ts'
import { isField } from './keyboard.ts'

/** What happened elsewhere to the open todo while one of its fields was in use. */
export type Fate = 'gone' | 'repeated'

interface OpenTodo {
  todo: Todo
  /** The panel's rendering key. While it stays the same, the field keeps its focus and its text. */
  key: number
  routeId: string
  fate?: Fate
}

let panels = 0

/**
 * The todo to show in the panel. A field is never taken from under someone's hands: a todo that is deleted stays
 * until they close it, and a repeat that is completed gives way to its next occurrence.
 */
export function useOpenTodo(
  { serverId }: Store,
  { todos, changes }: Snapshot,
  route: Route,
  go: (route: Route, replace: boolean) => void,
): OpenTodo | undefined {
  const shown = useRef<OpenTodo>(undefined)

  function find(routeId: string): OpenTodo | undefined {
    const last = shown.current
    if (!last || ![last.routeId, last.todo.id].map(serverId).includes(routeId)) {
      const todo = todos.get(routeId)
      return todo && { todo, routeId, key: panels++ }
    }
    const id = serverId(last.todo.id)
    const todo = todos.get(id)
    const isInUse = isField(document.activeElement) && !!document.activeElement?.closest('.details')
    if (!todo) {
      if (!isInUse && last.fate !== 'gone') return undefined
      const patches = changes.filter((change) => change.todo.id === id).map(({ patch }) => patch)
      return { ...last, routeId, todo: Object.assign({ ...last.todo }, ...patches), fate: 'gone' }
    }
    const next = isInUse && todo.completed && !last.todo.completed && todos.get(todo.nextId ?? '')
    if (next) return { ...last, routeId, todo: next, fate: 'repeated' }
    return { ...last, routeId, todo, fate: last.fate === 'gone' ? undefined : last.fate }
  }

  const open = route.todoId ? find(serverId(route.todoId)) : undefined
  shown.current = open
  useLayoutEffect(() => {
    if (open?.fate === 'repeated' && open.todo.id !== open.routeId)
      go({ ...route, todoId: open.todo.id }, true)
  })
  return open
}
