import { useState } from 'preact/hooks'
import type { Fields, Series, Todo } from '../data/api.ts'
import { addDays, dueOf, formatDay, partsOf, todayAt } from '../data/due.ts'
import { merge } from '../data/merge.ts'
import { movedRepeat } from '../data/series.ts'
import { formatDayInput, formatTimeInput, readDay, readSchedule, readTime } from '../words/dates.ts'
import { describeRepeat, ordinal, readRepeat } from '../words/repeats.ts'
import { usePage } from './context.ts'
import { DraftField, findDraft, Select } from './fields.tsx'
import { Icon } from './icon.tsx'
import { focus } from './keyboard.ts'

/** A field's label is part of its draft's storage key, so changing it would orphan stored drafts. */
const CUSTOM_REPEAT_LABEL = 'In words'

/**
 * The due date and the repeat. These are text fields, because a native date input does not expose text that it
 * cannot parse.
 */
export function Schedule({ todo }: { todo: Todo }) {
  const { store, snapshot, actions, now } = usePage()
  const [isCustom, setCustom] = useState(!!findDraft(snapshot, CUSTOM_REPEAT_LABEL, todo.id))
  /** The move of a repeat that is being asked about. It is saved for this time only, so no answer is needed. */
  const [move, setMove] = useState<{ from: string; to: string }>()
  const { recurrence } = todo
  const [{ day, time }, today] = [partsOf(todo.due), todayAt(now)]
  const start = day || today

  const asked = recurrence && move?.to === todo.due ? move : undefined

  function save(patch: Partial<Fields>, seen: Todo, verb = 'Edited', series?: Series): void {
    // If someone else has changed the same value since, sending it from what was seen brings up the card.
    if (merge({ todo: seen, patch }, todo)) actions.edit(todo, patch, { verb, series })
    else store.update(seen, patch, { series })
  }

  function setDue(newDay: string, newTime: string, seen = todo): undefined {
    const due = dueOf(newDay, newTime)
    const draft = findDraft(snapshot, 'Due', todo.id, store.stableId(todo.id))
    // A day that is picked replaces one that is half typed.
    if (draft && seen === todo) store.setDraft(draft, undefined)
    // So does a new time, or none. What was half typed there would otherwise conflict with this edit.
    const timeDraft = findDraft(snapshot, 'Time', todo.id, store.stableId(todo.id))
    if (timeDraft && (!due || newTime !== time)) store.setDraft(timeDraft, undefined)
    if (due === todo.due) return
    if (recurrence && !due) save({ due, recurrence: null }, seen, 'Removed the date and the repeat of')
    // A repeat that counts from completion has no days of its own to keep.
    else if (
      due &&
      todo.due &&
      recurrence &&
      !todo.completed &&
      (recurrence.from === 'due' || newTime !== time)
    ) {
      save({ due }, seen, 'Moved', 'keep')
      setMove({ from: asked?.from ?? todo.due, to: due })
    } else save({ due }, seen)
  }

  function answer(series: Series): void {
    if (series === 'restart' && asked && recurrence) {
      const patch = { due: asked.to, recurrence: movedRepeat(recurrence, asked.from, asked.to) }
      actions.edit(todo, patch, {
        verb: 'Moved',
        detail: ' from now on',
        series,
        before: { ...todo, due: asked.from },
      })
    }
    setMove(undefined)
    focus('.details')
  }

  /** Takes what quick add would: a day with a time, or a repeat. Returns false if the text is not understood. */
  function setWords(text: string, seen: Todo): boolean {
    const read = readSchedule(text, now, { day, time })
    if (read?.recurrence) save({ due: dueOf(read.day, read.time), recurrence: read.recurrence }, seen)
    else if (read) setDue(read.day, read.time, seen)
    return !!read
  }

  function commitDay(text: string, seen: Todo) {
    const day = text.trim() && readDay(text, now)
    if (day === undefined && setWords(text, seen)) return undefined
    return day === undefined
      ? { why: `That is no whole date that exists. Try “tomorrow” or “${formatDayInput(today)}”.` }
      : setDue(day, time, seen)
  }

  function commitTime(text: string, seen: Todo) {
    const time = text.trim() && readTime(text)
    // Here "24.12" is more likely a mistyped time than a day.
    if (time === undefined && !/^[\d.\s]+$/.test(text) && setWords(text, seen)) return undefined
    return time === undefined
      ? { why: 'That is no time. Try “09:30” or “5pm”.' }
      : setDue(time ? start : day, time, seen)
  }

  function setRepeat(words: string, seen = todo) {
    const repeat = readRepeat(words, start) ?? readRepeat(`every ${words}`, start)
    if (!repeat) return { why: 'Try words such as “every 3 days” or “every last Friday”.' }
    const from = recurrence?.from === 'completion' ? recurrence.from : repeat.recurrence.from
    const due = repeat.day !== day && { due: dueOf(repeat.day, time) }
    save({ recurrence: { ...repeat.recurrence, from }, ...due }, seen)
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
          replaces={{ due: todo.due }}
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
          replaces={{ due: todo.due }}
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
      {asked && (
        <div class="notice actions" role="alert">
          <p>Move it this time, or from now on?</p>
          <button type="button" class="primary" onClick={() => answer('keep')}>
            This time
          </button>
          <button type="button" onClick={() => answer('restart')}>
            From now on
          </button>
        </div>
      )}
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
          replaces={{ recurrence }}
          commit={(words, seen) => (words.trim() ? setRepeat(words, seen) : undefined)}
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
