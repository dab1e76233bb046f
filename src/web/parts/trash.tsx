import { useEffect, useState } from 'preact/hooks'
import { MAX_SUBTASKS } from '../../common/limits.ts'
import { send, type Todo, userPath } from '../data/api.ts'
import { describeDue } from '../data/due.ts'
import { trashRows } from '../data/trash.ts'
import { usePage } from './context.ts'
import { keepingFocus } from './keyboard.ts'
import { ConfirmButton, Empty, ErrorMessage, Loading, useRequest, useTitle } from './ui.tsx'

/** Enough for a first page, and the largest todo that can begin on it. */
const MAX_READ = MAX_SUBTASKS + 50

export function Trash() {
  const { store, snapshot, actions } = usePage()
  const [trash, setTrash] = useState<{ todos: Todo[]; next?: string }>()
  const { failure, run } = useRequest()
  useTitle('Trash')

  async function load(earlier: Todo[], query = ''): Promise<void> {
    const page = await pageAt(query)
    const { deletedAt } = page.todos.at(-1) ?? {}
    // A page can end in the middle of a todo's subtasks, so read on to the end of that deletion.
    while (page.next && page.todos.at(-1)?.deletedAt === deletedAt && page.todos.length <= MAX_READ) {
      const { todos, next } = await pageAt(page.next)
      page.todos.push(...todos)
      page.next = next
    }
    setTrash({ todos: [...earlier, ...page.todos], next: page.next })
  }
  async function pageAt(query: string): Promise<{ todos: Todo[]; next?: string }> {
    const response = await send('GET', `${userPath(store.userId)}/trash${query}`)
    return { todos: await response.json(), next: /\?[^>]*/.exec(response.headers.get('link') ?? '')?.[0] }
  }
  // Any delete or restore, in this tab or elsewhere, changes one of these dependencies and so reloads the trash.
  useEffect(
    () => void run(() => load([])),
    [snapshot.todos.size, snapshot.changes.length, snapshot.trouble?.status],
  )

  if (!trash)
    return failure ? (
      <Empty icon="alert" title="The trash cannot be loaded">
        <p>{failure}</p>
      </Empty>
    ) : (
      <Loading />
    )
  const rows = trashRows(trash.todos, snapshot.todos)
  if (rows.length === 0)
    return (
      <Empty icon="trash" title="The trash is empty">
        <p>Deleted todos wait here for 30 days.</p>
      </Empty>
    )
  return (
    <>
      <header class="view">
        <h2>Trash</h2>
        <ConfirmButton
          label="Empty the trash…"
          confirmLabel="Yes, for good"
          onConfirm={() => run(() => send('DELETE', `${userPath(store.userId)}/trash`).then(() => load([])))}
        />
      </header>
      <p class="hint">Deleted todos wait here for 30 days.</p>
      <ErrorMessage text={failure} />
      <ul class="todos">
        {rows.map(({ todo, depth, subtasks, parent }) => (
          <li key={todo.id} class="todo trashed" style={{ '--depth': depth }} data-row={todo.id}>
            <div class="text">
              <p class="title" dir="auto">
                {todo.title}
              </p>
              {depth === 0 && (
                <p class="hint">
                  Deleted: {describeDue(todo.deletedAt ?? todo.createdAt, new Date())}
                  {subtasks > 0 && `, with ${subtasks} ${subtasks === 1 ? 'subtask' : 'subtasks'}`}
                  {parent && (
                    <>
                      , from <bdi>{parent.title}</bdi>
                    </>
                  )}
                </p>
              )}
            </div>
            <button
              type="button"
              class={depth > 0 ? 'plain' : ''}
              aria-label={`Restore ${todo.title}`}
              onClick={() => keepingFocus(() => actions.restore(todo))}
            >
              Restore
            </button>
          </li>
        ))}
      </ul>
      {trash.next && (
        <button type="button" onClick={() => run(() => load(trash.todos, trash.next))}>
          Show more
        </button>
      )}
    </>
  )
}
