// The user's commands on todos. Each queues its changes, and shows a toast that can undo them.

import { clearableIds } from '../../common/clearable.ts'
import type { Fields, Todo } from './api.ts'
import { childrenOf, subtasksOf } from './overlay.ts'
import type { NewTodo, Snapshot, Store } from './store.ts'

export interface Toast {
  text: string
  undo?(): void
}

export type Actions = ReturnType<typeof createActions>

const describe = (todos: Todo[]) =>
  todos.length === 1 ? `“${todos[0]?.title}”` : `${todos.length.toLocaleString()} todos`

export function permissionsOf({ id, owner, listId }: Todo, { roles, lists }: Snapshot, userId: string) {
  const isOwner = owner === userId
  const canDelete = isOwner || lists.some((list) => list.id === listId && list.role === 'editor')
  return { isOwner, canDelete, canEdit: canDelete || roles.get(id) === 'editor' }
}

export function createActions(store: Store, notify: (toast: Toast) => void) {
  const all = () => store.snapshot().todos
  const permitted = (
    todos: Todo[],
    permission: keyof ReturnType<typeof permissionsOf>,
    snapshot = store.snapshot(),
  ) => todos.filter((todo) => permissionsOf(todo, snapshot, store.userId)[permission])

  /** Leaves out the subtasks of other todos in the set, since a change to the parent cascades to them. */
  function topmost(todos: Todo[]): Todo[] {
    const children = childrenOf(all().values())
    const below = new Set(todos.flatMap(({ id }) => subtasksOf(children, id)).map(({ id }) => id))
    return todos.filter(({ id }) => !below.has(id))
  }

  function change(todos: Todo[], patch: Partial<Fields>, text: string, cascaded: Todo[] = []): void {
    if (todos.length === 0) return
    const before = (todo: Todo) => Object.fromEntries(Object.entries(todo).filter(([name]) => name in patch))
    for (const todo of todos) store.update(todo, patch)
    const undo = () => {
      for (const todo of [...todos, ...cascaded]) store.update({ ...todo, ...patch }, before(todo))
    }
    notify({ text, undo })
  }

  function remove(todos: Todo[]): void {
    const deleting = permitted(todos, 'canDelete')
    const roots = topmost(deleting)
    for (const todo of roots) store.remove(todo)
    const own = roots.filter(({ owner }) => owner === store.userId)
    const undo = () => {
      for (const todo of own) store.restore(todo)
    }
    if (own.length > 0) notify({ text: `Deleted ${describe(deleting)}`, undo })
    else if (deleting.length > 0)
      notify({ text: `Deleted ${describe(deleting)}. The list's owner can undo that.` })
  }

  return {
    edit: (todo: Todo, patch: Partial<Fields>) => change([todo], patch, `Edited ${describe([todo])}`),
    /** Offers to undo a text edit that has already been saved keystroke by keystroke. */
    typed(todo: Todo, name: 'title' | 'notes', before: string): void {
      notify({ text: `Edited ${describe([todo])}`, undo: () => store.update(todo, { [name]: before }) })
    },
    /** New todos go to the top of their list, and new subtasks after their siblings. */
    add(todos: NewTodo[], detail = ''): Todo[] {
      const known = [...all().values()]
      const [first, last] = [known[0]?.order ?? 0, known.at(-1)?.order ?? 0]
      const created = todos.map((todo, index) =>
        store.create({ ...todo, order: (todo.parentId ? last + 1 : first - todos.length) + index }),
      )
      const undo = () => {
        for (const todo of created) store.remove(todo)
      }
      if (created.length > 0) notify({ text: `Added ${describe(created)}${detail}`, undo })
      return created
    },
    complete(todos: Todo[], completed: boolean): void {
      const changing = permitted(todos, 'canEdit').filter((todo) => todo.completed !== completed)
      const [roots, children] = [completed ? topmost(changing) : changing, childrenOf(all().values())]
      const cascaded = (completed ? roots : [])
        .flatMap(({ id }) => subtasksOf(children, id))
        .filter((todo) => !todo.completed)
      change(roots, { completed }, `${completed ? 'Completed' : 'Reopened'} ${describe(changing)}`, cascaded)
    },
    moveToList(todos: Todo[], listId: string | null): void {
      const name = store.snapshot().lists.find(({ id }) => id === listId)?.name ?? 'Inbox'
      const moving = topmost(permitted(todos, 'isOwner')).filter((todo) => todo.listId !== listId)
      change(moving, { listId, parentId: null }, `Moved ${describe(moving)} to ${name}`)
    },
    nest: (todo: Todo, parentId: string | null) =>
      change(permitted([todo], 'canDelete'), { parentId }, `Moved ${describe([todo])}`),
    /** Moves a todo to the index `place` among `siblings`, which include the todo itself. */
    reorder(todo: Todo, siblings: Todo[], place: number): void {
      const from = siblings.findIndex(({ id }) => id === todo.id)
      if (from === -1 || place === from || !siblings[place] || permitted([todo], 'canEdit').length === 0)
        return
      const others = siblings.toSpliced(from, 1)
      store.move(todo, others[place - 1]?.id ?? null)
      notify({
        text: `Moved ${describe([todo])}`,
        undo: () => store.move(todo, others[from - 1]?.id ?? null),
      })
    },
    /**
     * Moves a todo to a position under another parent. Does nothing if that is the todo itself or one of its
     * subtasks.
     */
    insert(todo: Todo, parentId: string | null, afterId: string | null): void {
      const family = [todo, ...subtasksOf(childrenOf(all().values()), todo.id)]
      if (family.some(({ id }) => id === parentId) || permitted([todo], 'canDelete').length === 0) return
      const ids = [...all().values()]
        .filter(
          (other) =>
            other.parentId === todo.parentId && other.owner === todo.owner && other.listId === todo.listId,
        )
        .map(({ id }) => id)
      const moved = { ...todo, parentId }
      store.update(todo, { parentId })
      store.move(moved, afterId)
      const undo = () => {
        store.update(moved, { parentId: todo.parentId })
        store.move(todo, ids[ids.indexOf(todo.id) - 1] ?? null)
      }
      notify({ text: `Moved ${describe([todo])}`, undo })
    },
    remove,
    clear(done: Todo[]): void {
      const clearable = clearableIds([...all().values()])
      const deleting = done.filter(({ id }) => clearable.has(id))
      if (deleting.length > 0) remove(deleting)
      else notify({ text: 'These stay: each has an open subtask, or is a step of a todo that repeats.' })
    },
  }
}
