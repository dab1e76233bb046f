import { useState } from 'preact/hooks'
import type { Todo } from '../data/api.ts'
import { addDays, dueOf, formatDay, partsOf, todayAt } from '../data/due.ts'
import { formatDayInput, formatTimeInput, readDay, readTime } from '../words/dates.ts'
import { describeRepeat, ordinal, readRepeat } from '../words/repeats.ts'
import { usePage } from './context.ts'
import { DraftField, draftName, Select } from './fields.tsx'
import { Icon } from './icon.tsx'

/** A field's label is part of its draft's storage key, so changing it would orphan stored drafts. */
const CUSTOM_REPEAT_LABEL = 'In words'

/**
 * The due date and the repeat. These are text fields, because a native date input does not expose text that it
 * cannot parse.
 */
export function Schedule({ todo }: { todo: Todo }) {
  const { store, snapshot, actions, now } = usePage()
  const [isCustom, setCustom] = useState(snapshot.drafts.has(draftName(CUSTOM_REPEAT_LABEL, todo.id)))
  const { recurrence } = todo
  const [{ day, time }, today] = [partsOf(todo.due), todayAt(now)]
  const start = day || today

  function setDue(day: string, time: string): undefined {
    const due = dueOf(day, time)
    store.setDraft(draftName('Due', todo.id), undefined)
    if (due !== todo.due) actions.edit(todo, due || !recurrence ? { due } : { due, recurrence: null })
  }

  function commitDay(text: string) {
    const day = text.trim() && readDay(text, now)
    return day === undefined
      ? { why: `That is no whole date that exists. Try “tomorrow” or “${formatDayInput(today)}”.` }
      : setDue(day, time)
  }

  function commitTime(text: string) {
    const time = text.trim() && readTime(text)
    return time === undefined
      ? { why: 'That is no time. Try “09:30” or “5pm”.' }
      : setDue(time ? start : day, time)
  }

  function setRepeat(words: string) {
    const repeat = readRepeat(words, start) ?? readRepeat(`every ${words}`, start)
    if (!repeat) return { why: 'Try words such as “every 3 days” or “every last Friday”.' }
    const from = recurrence?.from === 'completion' ? recurrence.from : repeat.recurrence.from
    actions.edit(todo, {
      recurrence: { ...repeat.recurrence, from },
      ...(repeat.day !== day && { due: dueOf(repeat.day, time) }),
    })
    setCustom(false)
    return undefined
  }

  function choose(choice: string): void {
    setCustom(choice === 'custom')
    if (choice === '') actions.edit(todo, { recurrence: null })
    else if (choice !== 'custom') setRepeat(choice)
  }

  const weekday = formatDay(start, { weekday: 'long' }, 'en')
  const current = recurrence ? describeRepeat({ ...recurrence, from: 'due' }) : ''
  const presets = [
    'day',
    'weekday',
    `week on ${weekday}`,
    `2 weeks on ${weekday}`,
    `month on the ${ordinal(Number(start.slice(8)))}`,
    'year',
  ]
  const choices = [...new Set([current, ...presets.map((words) => `Every ${words}`)])].filter(Boolean)

  return (
    <>
      <div class="pair">
        <DraftField
          label="Due"
          todo={todo}
          value={formatDayInput(day)}
          placeholder="No date"
          commit={commitDay}
        >
          <span class="picker">
            <Icon name="calendar" />
            <input
              type="date"
              aria-label="Pick a day"
              tabIndex={-1}
              value={day}
              onClick={(event) => {
                // Firefox's own handling of the click would close the calendar again.
                event.preventDefault()
                event.currentTarget.showPicker()
              }}
              onChange={({ currentTarget: { value, validity } }) => validity.valid && setDue(value, time)}
              min="1970-01-01"
              max="9999-12-31"
            />
          </span>
        </DraftField>
        <DraftField
          label="Time"
          todo={todo}
          value={formatTimeInput(time)}
          placeholder="All day"
          commit={commitTime}
        />
      </div>
      <div class="actions">
        {Object.entries({ Today: 0, Tomorrow: 1, 'In a week': 7 }).map(([name, days]) => (
          <button key={name} type="button" class="chip" onClick={() => setDue(addDays(today, days), time)}>
            {name}
          </button>
        ))}
        {day && (
          <button type="button" class="chip" onClick={() => setDue('', '')}>
            No date
          </button>
        )}
      </div>
      <Select
        label="Repeat"
        value={isCustom ? 'custom' : current}
        options={[
          ['', 'Never'],
          ...choices.map((words): [string, string] => [words, words]),
          ['custom', 'Something else…'],
        ]}
        onChange={choose}
      />
      {isCustom && (
        <DraftField
          label={CUSTOM_REPEAT_LABEL}
          todo={todo}
          placeholder="every other Friday"
          commit={(words) => (words.trim() ? setRepeat(words) : undefined)}
        />
      )}
      {recurrence && (
        <label class="inline">
          <input
            type="checkbox"
            checked={recurrence.from === 'completion'}
            onChange={({ currentTarget }) =>
              actions.edit(todo, {
                recurrence: { ...recurrence, from: currentTarget.checked ? 'completion' : 'due' },
              })
            }
          />
          Count from the day it is done
        </label>
      )}
    </>
  )
}
