import { useEffect, useState } from 'preact/hooks'
import { send, type Todo, userPath } from '../data/api.ts'
import { describeDue } from '../data/due.ts'
import { Empty, Failure, Loading, useRequest } from './pieces.tsx'
import type { ViewProps } from './props.ts'
import { keepingFocus } from './todo-row.tsx'

export function Trash({ store, snapshot, notify }: ViewProps) {
  const [trash, setTrash] = useState<{ todos: Todo[]; next?: string }>()
  const { failure, run } = useRequest()

  async function load(earlier: Todo[], query = ''): Promise<void> {
    const response = await send('GET', `${userPath(store.userId)}/trash${query}`)
    const next = /\?[^>]*/.exec(response.headers.get('link') ?? '')?.[0]
    setTrash({ todos: [...earlier, ...(await response.json())], next })
  }
  // A delete or a restore, here or elsewhere, shows in one of these.
  useEffect(
    () => void run(() => load([])),
    [snapshot.todos.length, snapshot.changes.length, snapshot.trouble?.status],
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
  const present = new Set(snapshot.todos.map(({ id }) => id))
  const todos = trash.todos.filter(({ id }) => !present.has(id))
  if (todos.length === 0)
    return (
      <Empty icon="trash" title="The trash is empty">
        <p>Deleted todos wait here for 30 days.</p>
      </Empty>
    )
  return (
    <>
      <p class="hint">Deleted todos wait here for 30 days.</p>
      <Failure text={failure} />
      <ul class="todos">
        {todos.map((todo) => (
          <li key={todo.id} class="todo trashed">
            <div class="text">
              <p>{todo.title}</p>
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
