import type { Recurrence } from '../../common/todo.ts'
import { DAY_MS, dayOf, instantAt, wallTimeAt } from '../../platform/time-zone.ts'
import { daysOf, LAST_DAY, periodAround } from './days.ts'
import { parseRule, type Rule, untilOf, writeRule } from './rule.ts'

/** An instant, or a calendar day as its first instant in UTC. */
export interface Due {
  ms: number
  isDay: boolean
}

export interface Occurrence {
  due: Due
  recurrence: Recurrence
  /** The series' first due time, on the wall clock. It preserves a 31st, or a time that daylight saving skipped. */
  seriesStart?: number
}

export const wallTimeOf = ({ ms, isDay }: Due, timeZone: string) => (isDay ? ms : wallTimeAt(timeZone, ms))

const isStorable = (ms: number) => new Date(ms).getUTCFullYear() >= 1 && dayOf(ms) <= LAST_DAY

function isAfterEnd(until: string | undefined, wall: number, timeZone: string): boolean {
  return !!until && (until.endsWith('Z') ? instantAt(timeZone, wall) : wall) > untilOf(until)
}

/**
 * With an INTERVAL, a completion stands for its whole week, month or year. The rule's later days in that period count
 * only if this occurrence was on one of them, as Monday's is followed by Thursday's.
 */
function firstDayAfterCompletion(rule: Rule, today: number, dueDay: number): number {
  const { first, end } = periodAround(rule, today)
  const goesOn = dueDay >= first && dueDay < end && daysOf(rule, dueDay, dueDay).next().value === dueDay
  return Number(rule.INTERVAL ?? 1) === 1 || goesOn ? today + DAY_MS : end
}

/**
 * The next occurrence, if any, when this one is completed now. Its COUNT is what is left of the series.
 * `movedTo` is this one's due date, if it has been moved from `due` for this time only.
 */
export function nextOccurrence(
  { due, recurrence, seriesStart }: Occurrence,
  nowMs: number,
  movedTo?: Due,
): Required<Occurrence> | undefined {
  const { timeZone, from } = recurrence
  const rule = parseRule(recurrence.rule)
  const today = dayOf(wallTimeAt(timeZone, nowMs))
  const start = Math.min(seriesStart ?? Number.POSITIVE_INFINITY, wallTimeOf(due, timeZone))
  if (!isStorable(start)) return undefined
  const time = start - dayOf(start)
  // The time is subtracted first, since a daylight saving gap may have pushed it past midnight.
  const dueDay = dayOf(wallTimeOf(due, timeZone) - time)
  const earliest = Math.max(today, movedTo ? dayOf(wallTimeOf(movedTo, timeZone)) + DAY_MS : today)
  const [startDay, firstDay] =
    from === 'completion'
      ? [today, firstDayAfterCompletion(rule, today, dueDay)]
      : [dayOf(start), dueDay + DAY_MS]
  // Past days need to be visited only if they use up a COUNT.
  const fromDay = rule.COUNT ? firstDay : Math.max(firstDay, earliest)

  let left = Number(rule.COUNT ?? Number.POSITIVE_INFINITY)
  for (const day of daysOf(rule, startDay, fromDay)) {
    // A todo completed early must not recur on its own due day, nor on an earlier one once the series has repeated.
    if (day === dueDay || (day < dueDay && seriesStart !== undefined)) continue
    if (--left === 0) break
    if (day < earliest) continue
    const wall = day + time
    const ms = due.isDay ? day : instantAt(timeZone, wall)
    if (isAfterEnd(rule.UNTIL, wall, timeZone) || !isStorable(ms)) break
    if (!due.isDay && ms < nowMs) continue
    return {
      due: { ...due, ms },
      recurrence: rule.COUNT ? { ...recurrence, rule: writeRule({ ...rule, COUNT: `${left}` }) } : recurrence,
      seriesStart: start,
    }
  }
  return undefined
}

/** Why a series that starts with this due date would never occur, worded to follow "The rule ...". */
export function neverOccursReason({ due, recurrence }: Occurrence): string | undefined {
  const rule = parseRule(recurrence.rule)
  const wall = wallTimeOf(due, recurrence.timeZone)
  if (!isStorable(wall)) return 'needs a "due" that lies in the years 1 to 9999 in its zone'
  if (isAfterEnd(rule.UNTIL, wall, recurrence.timeZone)) return 'never occurs, since UNTIL is before "due"'
  const { done, value: day } = daysOf(rule, dayOf(wall), dayOf(wall)).next()
  if (done) return 'never occurs: no day for many years from "due" fits all its parts'
  return isAfterEnd(rule.UNTIL, day + wall - dayOf(wall), recurrence.timeZone)
    ? 'never occurs, since UNTIL is before its first day'
    : undefined
}

/** Moves `due` by the number of days between `from` and `to`, and keeps its wall-clock time. */
export function shiftByDaysBetween(due: Due, from: Due, to: Due, timeZone: string): Due {
  const wall = wallTimeOf(due, timeZone) + dayOf(wallTimeOf(to, timeZone)) - dayOf(wallTimeOf(from, timeZone))
  const ms = due.isDay ? wall : instantAt(timeZone, wall)
  return isStorable(ms) ? { ...due, ms } : due
}
