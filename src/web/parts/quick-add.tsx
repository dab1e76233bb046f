import { useState } from 'preact/hooks'
import { clip, MAX_TITLE } from '../../common/limits.ts'
import { addDays, describeDue, todayAt } from '../data/due.ts'
import type { NewTodo } from '../data/store.ts'
import { linesOf, readLine } from '../words/quick-add.ts'
import { usePage } from './context.ts'
import { Icon, type IconName } from './icon.tsx'
import { focus, isComposing } from './keyboard.ts'

const ICONS: Record<string, IconName> = { due: 'calendar', repeat: 'repeat', priority: 'flag' }
const MAX_LINES_PREVIEWED = 20

export function QuickAdd() {
  const { store, snapshot, actions, route, now } = usePage()
  const [declined, setDeclined] = useState<string[]>([])
  const text = snapshot.drafts.get('new') ?? ''
  const lines = linesOf(text)
  const findings = lines
    .slice(0, MAX_LINES_PREVIEWED)
    .flatMap((line) => readLine(line, now, declined).findings)
  const list = snapshot.lists.find(({ id }) => route.kind === 'list' && id === route.of)

  function add(event: Event): void {
    event.preventDefault()
    const today = todayAt(new Date())
    const due = route.kind === 'today' ? today : route.kind === 'upcoming' ? addDays(today, 1) : null
    const todos = linesOf(snapshot.drafts.get('new') ?? '').map((line, index): NewTodo => {
      // Only the previewed lines are parsed, so that nothing is applied that the person has not seen.
      const fields =
        index < MAX_LINES_PREVIEWED ? readLine(line, new Date(), declined).fields : { title: line, tags: [] }
      const tags = [...new Set([...(route.kind === 'tag' ? [route.of] : []), ...(fields.tags ?? [])])]
      return { due, listId: list?.id ?? null, owner: list?.owner, ...fields, tags }
    })
    const when = todos.length === 1 && todos[0]?.due
    actions.add(todos, when ? ` for ${describeDue(when, now)}` : '')
    store.setDraft('new', undefined)
    setDeclined([])
  }

  function onKeyDown(event: KeyboardEvent): void {
    if (isComposing(event)) return
    if (event.key === 'Enter' && !event.shiftKey) add(event)
    if (event.key === 'Escape') focus('main')
    if (event.key === 'ArrowDown' && !text) focus('.opener')
  }

  return (
    <form class="add" onSubmit={add}>
      <Icon name="plus" />
      <textarea
        dir="auto"
        rows={Math.min(text.split('\n').length, 6)}
        aria-label="New todo"
        placeholder="Add a todo"
        enterkeyhint="done"
        value={text}
        onInput={({ currentTarget: { value } }) => {
          store.setDraft('new', value || undefined)
          setDeclined(declined.filter((words) => value.includes(words)))
        }}
        onKeyDown={onKeyDown}
      />
      {lines.length > 0 && (
        <button type="submit" class="primary">
          {lines.length > 1 ? `Add ${lines.length} todos` : 'Add'}
        </button>
      )}
      <div class="findings" aria-live="polite">
        {findings.map(({ kind, text, label }, index) => (
          <button
            key={`${index}${text}`}
            type="button"
            class="chip"
            title={`Keep “${text}” in the title`}
            onClick={() => {
              setDeclined([...declined, text])
              focus('.add textarea')
            }}
          >
            {ICONS[kind] && <Icon name={ICONS[kind]} />}
            <bdi>{label}</bdi>
            <Icon name="close" />
          </button>
        ))}
        {lines.some((line) => clip(line, MAX_TITLE) !== line) && (
          <p class="hint">This is too long for a title, so all of it will be in the notes.</p>
        )}
      </div>
    </form>
  )
}
