// What an edit does to the series of a repeating todo.

import type { TodoFields } from '../../../common/todo.ts'
import { invalid } from '../../../platform/http/validate.ts'
import { dayOf } from '../../../platform/time-zone.ts'
import { daysOf } from '../../recurrence/days.ts'
import { neverOccursReason, wallTimeOf } from '../../recurrence/next.ts'
import { parseRule } from '../../recurrence/rule.ts'
import { dueOf, isDay } from '../due.ts'
import type { StoredTodo } from '../model.ts'

/** Whether a new `due` is for this time only, or from now on. */
export type SeriesChoice = 'keep' | 'restart'

type Series = Pick<StoredTodo, 'seriesStart' | 'scheduledDue'>

export const NEEDS_DUE = 'needs a "due" to repeat from; set one, or set "recurrence" to null'

/** Only a new rule has to occur at all, so that the last todo of a series can still be put off past its end. */
export function assertRepeatable(
  { due, recurrence }: Pick<TodoFields, 'due' | 'recurrence'>,
  isNewRule: boolean,
): void {
  if (!recurrence) return
  if (!due) throw invalid([{ field: 'recurrence', message: NEEDS_DUE }])
  const message = isNewRule && neverOccursReason({ due: dueOf(due), recurrence })
  if (message) throw invalid([{ field: 'recurrence.rule', message }])
}

/** The series that a todo is in after an edit. */
export function seriesAfter(
  before: StoredTodo,
  { due, recurrence }: TodoFields,
  choice?: SeriesChoice,
): Series {
  const restarted = { seriesStart: null, scheduledDue: null }
  const scheduled = before.scheduledDue ?? before.due
  if (!due || !scheduled || !recurrence || before.recurrence?.rule !== recurrence.rule) return restarted
  // The zone does not matter to a todo that is due on a day.
  if (before.recurrence.timeZone !== recurrence.timeZone && !isDay(due)) return restarted
  if (due === before.due) return choice === 'restart' && before.scheduledDue ? restarted : before

  const rule = parseRule(recurrence.rule)
  const dayAt = (time: string) => dayOf(wallTimeOf(dueOf(time), recurrence.timeZone))
  // A rule names no time of day, so a new time on the usual day is the series' new time.
  const isNewTime = !before.scheduledDue && dayAt(due) === dayAt(scheduled)
  // A date as early as the occurrence before is a correction. Keeping the series would skip all the dates in between.
  const isCorrection = () => daysOf(rule, dayAt(scheduled), dayAt(due)).next().value < dayAt(scheduled)
  const namesDays = !!(rule.BYDAY || rule.BYMONTHDAY)
  const keeps = choice ? choice === 'keep' : namesDays && !isNewTime && !isCorrection()
  return keeps
    ? { seriesStart: before.seriesStart, scheduledDue: due === scheduled ? null : scheduled }
    : restarted
}
