import { useRef, useState } from 'preact/hooks'
import { describeDue, isOverdue } from '../data/due.ts'
import { Details } from './details.tsx'
import { useField } from './field.ts'
import { Icon } from './icon.tsx'
import type { RowProps } from './props.ts'

const DRAG_TYPE = 'application/x-sidetracked-todo'
const STEPS: Record<string, number> = { ArrowUp: -1, ArrowDown: 1 }

/** Keeps the keyboard's place in the list when a change moves or removes the focused control. */
export function keepingFocus(change: () => void): void {
  const focused = document.activeElement
  const row = focused?.closest('li')
  const neighbour = (row?.nextElementSibling ?? row?.previousElementSibling)?.querySelector('input, button')
  change()
  requestAnimationFrame(() => {
    const next = [focused, neighbour, document.querySelector('main')].find((element) => element?.isConnected)
    if (document.activeElement === document.body && next instanceof HTMLElement) next.focus()
  })
}

export function TodoRow(props: RowProps) {
  const { todo, role, store, notify, onStep, onDrop, onTag } = props
  const [isOpen, setOpen] = useState(false)
  const [isTarget, setTarget] = useState(false)
  const row = useRef<HTMLLIElement>(null)
  const title = useField(todo.title, (text) => text.trim() && store.update(todo, { title: text.trim() }))

  function remove(): void {
    keepingFocus(() => store.remove(todo))
    notify({ text: `Deleted “${todo.title}”`, undo: () => store.restore(todo) })
  }
  function step(event: KeyboardEvent): void {
    const by = STEPS[event.key]
    if (!by) return
    event.preventDefault()
    keepingFocus(() => onStep(by))
  }
  function startDrag({ dataTransfer }: DragEvent): void {
    dataTransfer?.setData(DRAG_TYPE, todo.id)
    if (row.current) dataTransfer?.setDragImage(row.current, 16, 24)
  }
  function dragOver(event: DragEvent): void {
    if (!event.dataTransfer?.types.includes(DRAG_TYPE)) return
    event.preventDefault()
    setTarget(event.type === 'dragover')
    if (event.type === 'drop') onDrop(event.dataTransfer.getData(DRAG_TYPE))
  }

  return (
    <li
      ref={row}
      class={['todo', todo.completed && 'done', isTarget && 'target'].filter(Boolean).join(' ')}
      onDragOver={dragOver}
      onDrop={dragOver}
      onDragLeave={() => setTarget(false)}
    >
      <div class="line">
        {role === 'owner' && (
          <button
            type="button"
            class="quiet grip"
            draggable
            aria-label={`Move ${todo.title}, with the up and down keys`}
            onKeyDown={step}
            onDragStart={startDrag}
          >
            <Icon name="grip" />
          </button>
        )}
        <input
          type="checkbox"
          aria-label={`Done: ${todo.title}`}
          checked={todo.completed}
          disabled={role === 'viewer'}
          onChange={() => keepingFocus(() => store.update(todo, { completed: !todo.completed }))}
        />
        <div class="text">
          {/* The span sizes the field, so that a long title wraps. */}
          <div class="title">
            <span aria-hidden="true">{title.value} </span>
            <textarea rows={1} aria-label="Title" maxLength={1024} readOnly={role === 'viewer'} {...title} />
          </div>
          {todo.notes && !isOpen && <p class="notes">{todo.notes}</p>}
          <Badges todo={todo} role={role} onTag={onTag} />
        </div>
        {role === 'owner' && (
          <button type="button" class="quiet remove" aria-label={`Delete ${todo.title}`} onClick={remove}>
            <Icon name="trash" />
          </button>
        )}
        <button
          type="button"
          class="quiet"
          aria-label={`Details of ${todo.title}`}
          aria-expanded={isOpen}
          onClick={() => setOpen(!isOpen)}
        >
          <Icon name="open" />
        </button>
      </div>
      {isOpen && <Details {...props} onStep={(by) => keepingFocus(() => onStep(by))} onRemove={remove} />}
    </li>
  )
}

function Badges({
  todo: { due, completed, priority, tags, owner },
  role,
  onTag,
}: Pick<RowProps, 'todo' | 'role' | 'onTag'>) {
  const now = new Date()
  const isLate = !!due && !completed && isOverdue(due, now)
  return (
    <div class="badges">
      {due && (
        <time class={isLate ? 'late' : ''} dateTime={due}>
          <Icon name="calendar" />
          {isLate && 'Overdue: '}
          {describeDue(due, now)}
        </time>
      )}
      {priority !== 'none' && (
        <span class={`priority ${priority}`}>
          <Icon name="flag" />
          {priority}
        </span>
      )}
      {tags.map((tag) => (
        <button key={tag} type="button" class="tag" onClick={() => onTag(tag)}>
          #{tag}
        </button>
      ))}
      {role !== 'owner' && (
        <span>
          <Icon name="person" />
          {owner} · you can {role === 'editor' ? 'edit' : 'view'}
        </span>
      )}
    </div>
  )
}
