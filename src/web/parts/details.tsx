import { useState } from 'preact/hooks'
import { type Priority, send, todoPath } from '../data/api.ts'
import { dueOf, partsOf } from '../data/due.ts'
import { useField } from './field.ts'
import { Icon } from './icon.tsx'
import { Failure, useRequest } from './pieces.tsx'
import type { RowProps } from './props.ts'
import { Sharing } from './sharing.tsx'

const PRIORITIES: Record<Priority, string> = { none: 'None', low: 'Low', medium: 'Medium', high: 'High' }

const tagsOf = (text: string) => [
  ...new Set(
    text
      .split(',')
      .map((tag) => tag.trim().replace(/^#/, ''))
      .filter(Boolean),
  ),
]

export function Details({ todo, role, store, onStep, onRemove }: RowProps & { onRemove(): void }) {
  const [isSharing, setSharing] = useState(false)
  const leaving = useRequest()
  const due = partsOf(todo.due)
  const notes = useField(todo.notes, (text) => store.update(todo, { notes: text }), { isMultiline: true })
  const tags = useField(todo.tags.join(', '), (text) => store.update(todo, { tags: tagsOf(text) }))
  const day = useField(due.day, (text) => store.update(todo, { due: dueOf(text, due.time) }))
  const time = useField(due.time, (text) => store.update(todo, { due: dueOf(due.day, text) }))

  return (
    <div class="details stack">
      <fieldset disabled={role === 'viewer'}>
        <label class="wide">
          Notes
          <textarea rows={3} maxLength={16_384} {...notes} />
        </label>
        <label>
          Due
          <input type="date" max="9999-12-31" {...day} />
        </label>
        <label>
          Time
          <input type="time" disabled={!day.value} {...time} />
        </label>
        <label>
          Priority
          <select
            value={todo.priority}
            onChange={(event) => store.update(todo, { priority: event.currentTarget.value as Priority })}
          >
            {Object.entries(PRIORITIES).map(([value, name]) => (
              <option key={value} value={value}>
                {name}
              </option>
            ))}
          </select>
        </label>
        <label class="wide">
          Tags
          <input placeholder="Separated by commas" autocomplete="off" {...tags} />
        </label>
      </fieldset>
      <Failure text={leaving.failure} />
      {role === 'owner' ? (
        <div class="actions">
          {/* A todo has no address to share until the server has it. */}
          <button type="button" disabled={todo.version === 0} onClick={() => setSharing(true)}>
            <Icon name="person" />
            Share
          </button>
          <button type="button" aria-label="Move up" onClick={() => onStep(-1)}>
            <Icon name="up" />
          </button>
          <button type="button" aria-label="Move down" onClick={() => onStep(1)}>
            <Icon name="down" />
          </button>
          <button type="button" class="danger" onClick={onRemove}>
            <Icon name="trash" />
            Delete
          </button>
        </div>
      ) : (
        <div class="actions">
          <button
            type="button"
            class="danger"
            disabled={leaving.isBusy}
            onClick={() => leaving.run(() => send('DELETE', `${todoPath(todo)}/shares/me`))}
          >
            Remove from my list
          </button>
        </div>
      )}
      {isSharing && <Sharing todo={todo} onClose={() => setSharing(false)} />}
    </div>
  )
}
