import { useState } from 'preact/hooks'
import type { Todo } from '../data/api.ts'
import { addDays, todayAt } from '../data/due.ts'
import { describe } from '../data/outcomes.ts'
import { readDay } from '../words/dates.ts'
import { usePage } from './context.ts'
import { Dialog, ErrorMessage } from './ui.tsx'

/** Asks for one new day for several todos. */
export function Reschedule({ todos, onDone, onClose }: { todos: Todo[]; onDone(): void; onClose(): void }) {
  const { actions, now } = usePage()
  const [text, setText] = useState('')
  const [why, setWhy] = useState<string>()

  function choose(day: string): void {
    actions.reschedule(todos, day)
    onDone()
  }
  function submit(event: Event): void {
    event.preventDefault()
    const day = readDay(text, now)
    if (day) choose(day)
    else setWhy('That is no whole date that exists. Try “Friday” or “May 20”.')
  }

  return (
    <Dialog title={`Reschedule ${describe(todos)}`} onClose={onClose}>
      <div class="actions">
        {Object.entries({ Today: 0, Tomorrow: 1, 'In a week': 7 }).map(([name, days]) => (
          <button key={name} type="button" onClick={() => choose(addDays(todayAt(now), days))}>
            {name}
          </button>
        ))}
      </div>
      <form class="row" onSubmit={submit}>
        <input
          aria-label="Another day"
          placeholder="Another day"
          autocomplete="off"
          value={text}
          onInput={({ currentTarget }) => setText(currentTarget.value)}
        />
        <button type="submit" class="primary">
          Set
        </button>
      </form>
      <ErrorMessage text={why} />
      <p class="hint">Times of day stay as they are.</p>
    </Dialog>
  )
}
