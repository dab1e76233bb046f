// Moves an iCalendar series to its first occurrence that is neither excluded nor completed.

import { dayOf, wallTimeAt } from '../../../platform/time-zone.ts'
import { ruleError, tidyRule } from '../../recurrence/rule.ts'
import { dueOfWhen, occurrenceAfter } from './dates.ts'
import type { Source, Task, When } from './task.ts'

export interface Series {
  /** Occurrences are named by their start, if the series has one. */
  start?: When
  passed: Iterable<When | undefined>
  /** For a series in a zone that only the file defines: its offset at a wall-clock time. */
  offsetAt?(wall: number): number | undefined
}

export async function skipPassed(source: Source, task: Task, { start, passed, offsetAt }: Series) {
  const { due: first, repeat } = task
  if (!first || !repeat) return
  const timeZone = repeat.timeZone ?? source.timeZone ?? 'UTC'
  const msOf = (when: When) => dueOfWhen(when, source.timeZone).ms
  const [instants, days] = [new Set<number>(), new Set<number>()]
  for (const when of passed) {
    await source.pause()
    if (when) instants.add(msOf(when))
    // Some programs exclude a timed occurrence by its day, or a whole day by its midnight.
    if (when && (when.isDay || (start ?? first).isDay)) days.add(dayOf(when.wall))
  }
  if (instants.size === 0 || ruleError(tidyRule(repeat.rule))) return

  const lead = msOf(first) - msOf(start ?? first)
  function isPassed(due: When): boolean {
    const ms = msOf(due) - lead
    const wall = (start ?? due).isDay ? ms : offsetAt ? due.wall - lead : wallTimeAt(timeZone, ms)
    return instants.delete(ms) || days.has(dayOf(wall))
  }

  for (let due = first; !task.completed && isPassed(due); task.due = due) {
    await source.pause()
    const next = offsetAt
      ? occurrenceAfter({ ...due, offset: 0 }, tidyRule(repeat.rule))
      : occurrenceAfter(due, tidyRule(repeat.rule), timeZone)
    if (next) {
      due = offsetAt ? { ...next.due, offset: offsetAt(next.due.wall) ?? due.offset } : next.due
      repeat.rule = next.rule
    } else task.completed = true
  }
}
