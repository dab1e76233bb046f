import { useEffect, useState } from 'preact/hooks'
import { send, type Todo, userPath } from '../data/api.ts'
import { describeDue } from '../data/due.ts'
import { usePage } from './context.ts'
import { keepingFocus } from './keyboard.ts'
import { ConfirmButton, Empty, ErrorMessage, Loading, useRequest, useTitle } from './ui.tsx'

export function Trash() {
  const { store, snapshot, notify } = usePage()
  const [trash, setTrash] = useState<{ todos: Todo[]; next?: string }>()
  const { failure, run } = useRequest()
  useTitle('Trash')

  async function load(earlier: Todo[], query = ''): Promise<void> {
    const response = await send('GET', `${userPath(store.userId)}/trash${query}`)
    const next = /\?[^>]*/.exec(response.headers.get('link') ?? '')?.[0]
    setTrash({ todos: [...earlier, ...(await response.json())], next })
  }
  // Any delete or restore, in this tab or elsewhere, changes one of these dependencies and so reloads the trash.
  useEffect(
    () => void run(() => load([])),
    [snapshot.todos.size, snapshot.changes.length, snapshot.trouble?.status],
  )

  function restore(todo: Todo): void {
    keepingFocus(() => store.restore(todo))
    notify({ text: `Restored “${todo.title}”` })
  }

  if (!trash)
    return failure ? (
      <Empty icon="alert" title="The trash cannot be loaded">
        <p>{failure}</p>
      </Empty>
    ) : (
      <Loading />
    )
  const todos = trash.todos.filter(({ id }) => !snapshot.todos.has(id))
  if (todos.length === 0)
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
        {todos.map((todo) => (
          <li key={todo.id} class="todo trashed" data-row={todo.id}>
            <div class="text">
              <p class="title" dir="auto">
                {todo.title}
              </p>
              <p class="hint">Deleted: {describeDue(todo.deletedAt ?? todo.createdAt, new Date())}</p>
            </div>
            <button type="button" aria-label={`Restore ${todo.title}`} onClick={() => restore(todo)}>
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
