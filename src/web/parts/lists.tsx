import type { ComponentChildren } from 'preact'
import { useEffect, useState } from 'preact/hooks'
import type { Todo } from '../data/api.ts'
import { reorder } from '../data/reorder.ts'
import { forget, recall, remember } from '../data/storage.ts'
import { Icon } from './icon.tsx'
import { Empty, OwnId } from './pieces.tsx'
import type { ViewProps } from './props.ts'
import { TodoRow } from './todo-row.tsx'

const ROWS_AT_A_TIME = 100
const FILTERS = {
  All: () => true,
  Open: (todo: Todo) => !todo.completed,
  Done: (todo: Todo) => todo.completed,
}
type Filter = keyof typeof FILTERS

export function OwnTodos(props: ViewProps) {
  const { store, snapshot } = props
  const todos = snapshot.todos.filter(({ owner }) => owner === store.userId)
  const [title, setTitle] = useState(() => recall<string>('draft') ?? '')
  const [added, setAdded] = useState(0)

  function type(text: string): void {
    setTitle(text)
    if (text) remember('draft', text)
    else forget('draft')
  }
  function add(event: Event): void {
    event.preventDefault()
    if (!title.trim()) return
    store.create({ title: title.trim(), order: (todos[0]?.order ?? 1) - 1 })
    type('')
    setAdded(added + 1)
  }

  return (
    <>
      <form class="add" onSubmit={add}>
        <input
          aria-label="New todo"
          placeholder="What needs doing?"
          maxLength={1024}
          autocomplete="off"
          value={title}
          onInput={(event) => type(event.currentTarget.value)}
        />
        <button type="submit" class="primary">
          <Icon name="plus" />
          Add
        </button>
      </form>
      <TodoList {...props} todos={todos} added={added}>
        <Empty icon="check" title="Nothing to do yet">
          <p>Add your first todo above. It will show on all your devices.</p>
        </Empty>
      </TodoList>
    </>
  )
}

export function SharedTodos(props: ViewProps) {
  const { store, snapshot } = props
  return (
    <>
      <OwnId id={store.userId} />
      <TodoList {...props} todos={snapshot.todos.filter(({ owner }) => owner !== store.userId)}>
        <Empty icon="person" title="Nothing is shared with you">
          <p>Give someone your id, and the todos that they share will show here.</p>
        </Empty>
      </TodoList>
    </>
  )
}

const fold = (text: string) => text.normalize('NFKC').toLowerCase()

function TodoList({
  todos,
  added,
  children,
  ...props
}: ViewProps & { todos: Todo[]; added?: number; children: ComponentChildren }) {
  const { store, snapshot } = props
  const [filter, setFilter] = useState<Filter>('All')
  const [search, setSearch] = useState('')
  const [limit, setLimit] = useState(ROWS_AT_A_TIME)
  // A todo that was just added must not be hidden.
  useEffect(() => {
    setSearch('')
    setFilter((current) => (current === 'Done' ? 'All' : current))
  }, [added])
  if (todos.length === 0) return children

  const wanted = fold(search.trim())
  const found = wanted
    ? todos.filter(({ title, notes, tags }) =>
        fold([title, notes, ...tags.map((tag) => `#${tag}`)].join('\n')).includes(wanted),
      )
    : todos
  const shown = found.filter(FILTERS[filter])

  function move(id: string, target?: Todo): void {
    const moved = todos.find((todo) => todo.id === id)
    if (moved && target) store.arrange(reorder(todos, moved, target))
  }

  return (
    <>
      <div class="tools">
        <fieldset class="segments" aria-label="Show">
          {(Object.keys(FILTERS) as Filter[]).map((name) => (
            <button key={name} type="button" aria-pressed={filter === name} onClick={() => setFilter(name)}>
              {name} <span class="count">{found.filter(FILTERS[name]).length.toLocaleString()}</span>
            </button>
          ))}
        </fieldset>
        <label class="search">
          <Icon name="search" />
          <input
            type="search"
            aria-label="Search"
            placeholder="Search"
            value={search}
            onInput={(event) => setSearch(event.currentTarget.value)}
          />
        </label>
      </div>
      {shown.length === 0 ? (
        <Empty
          icon={wanted ? 'search' : 'check'}
          title={wanted ? 'Nothing matches' : filter === 'Open' ? 'All done' : 'Nothing is done yet'}
        />
      ) : (
        <ul class="todos">
          {shown.slice(0, limit).map((todo, index) => (
            <TodoRow
              {...props}
              key={store.keyOf(todo)}
              todo={todo}
              role={todo.owner === store.userId ? 'owner' : (snapshot.roles.get(todo.id) ?? 'viewer')}
              onStep={(by) => move(todo.id, shown[index + by])}
              onDrop={(id) => move(id, todo)}
              onTag={(tag) => setSearch(`#${tag}`)}
            />
          ))}
        </ul>
      )}
      {shown.length > limit && (
        <button type="button" onClick={() => setLimit(limit + ROWS_AT_A_TIME)}>
          Show more ({(shown.length - limit).toLocaleString()} left)
        </button>
      )}
    </>
  )
}
