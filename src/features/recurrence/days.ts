// The calendar days that a rule names (RFC 5545 section 3.3.10), in UTC. Times and zones are applied in next.ts.
// Within this file a day is a count of days since 1970.

import { DAY_MS } from '../../platform/time-zone.ts'
import { numbersOf, type Rule } from './rule.ts'

export const LAST_DAY = Date.parse('9999-12-31')
/** A search ends after looking at this many days in vain. A date falls on every weekday within 40 years. */
const MAX_MISSES = 50 * 366
const WEEKDAYS = ['TH', 'FR', 'SA', 'SU', 'MO', 'TU', 'WE']

/** Some whole days, from `first` up to but not including `end`. */
interface Span {
  first: number
  end: number
}

const modulo = (number: number, by: number) => ((number % by) + by) % by

/** Months are counted from January of the year 0. */
function monthOf(day: number): number {
  const date = new Date(day * DAY_MS)
  return date.getUTCFullYear() * 12 + date.getUTCMonth()
}

const firstOf = (month: number) => new Date(0).setUTCFullYear(0, month, 1) / DAY_MS
const spanOf = (month: number, months = 1): Span => ({ first: firstOf(month), end: firstOf(month + months) })

/** Numbers the days, weeks, months or years that a rule repeats over. */
function periodsOf({ FREQ, WKST = 'MO' }: Rule) {
  if (FREQ === 'MONTHLY' || FREQ === 'YEARLY') {
    const months = FREQ === 'YEARLY' ? 12 : 1
    return {
      numberOf: (day: number) => Math.floor(monthOf(day) / months),
      spanAt: (number: number) => spanOf(number * months, months),
    }
  }
  const [days, offset] = FREQ === 'WEEKLY' ? [7, WEEKDAYS.indexOf(WKST)] : [1, 0]
  return {
    numberOf: (day: number) => Math.floor((day - offset) / days),
    spanAt: (number: number): Span => ({ first: number * days + offset, end: (number + 1) * days + offset }),
  }
}

/** The day, week, month or year that holds a day, in milliseconds. */
export function periodAround(rule: Rule, dayMs: number): Span {
  const { numberOf, spanAt } = periodsOf(rule)
  const { first, end } = spanAt(numberOf(dayMs / DAY_MS))
  return { first: first * DAY_MS, end: end * DAY_MS }
}

/** A rule that names no day takes it from the start of its series. */
function withDays(rule: Rule, start: number): Rule {
  if (rule.FREQ === 'DAILY' || rule.BYDAY || rule.BYMONTHDAY) return rule
  if (rule.FREQ === 'WEEKLY') return { ...rule, BYDAY: WEEKDAYS[modulo(start, 7)] }
  const date = new Date(start * DAY_MS)
  const BYMONTH = rule.BYMONTH ?? (rule.FREQ === 'YEARLY' ? `${date.getUTCMonth() + 1}` : undefined)
  return { ...rule, BYMONTH, BYMONTHDAY: `${date.getUTCDate()}` }
}

/** Tests whether a day of a period fits BYMONTH, BYMONTHDAY and BYDAY. Days must be given in order. */
function matcherFor({ FREQ, BYMONTH, BYMONTHDAY, BYDAY, BYSETPOS }: Rule) {
  const months = new Set(numbersOf(BYMONTH))
  // The RFC skips a month that is too short. A todo takes its last day instead: for a 31st, and for a lone 29th or 30th.
  const monthDays = new Set(numbersOf(BYMONTHDAY).map((day) => (day === 31 ? -1 : day)))
  const isLone = monthDays.size === 1 && !BYDAY && (!BYSETPOS || FREQ === 'DAILY')
  const lateDay = isLone ? Math.max(...monthDays) : 0
  const keyOf = (weekday: number, position: number) => position * 7 + weekday
  const weekdays = new Set(
    BYDAY?.split(',').map((one) => keyOf(WEEKDAYS.indexOf(one.slice(-2)), Number(one.slice(0, -2)))),
  )
  let month = { first: 0, end: Number.NEGATIVE_INFINITY, isNamed: false }

  function isMonthDay(day: number): boolean {
    const [number, fromEnd] = [day - month.first + 1, day - month.end]
    return monthDays.has(number) || monthDays.has(fromEnd) || (fromEnd === -1 && lateDay > number)
  }

  function isWeekday(day: number, { first, end }: Span): boolean {
    const has = (position: number) => weekdays.has(keyOf(modulo(day, 7), position))
    return has(0) || has(Math.floor((day - first) / 7) + 1) || has(-Math.ceil((end - day) / 7))
  }

  return (day: number, period: Span) => {
    if (day >= month.end) {
      const number = monthOf(day)
      month = { ...spanOf(number), isNamed: !BYMONTH || months.has(modulo(number, 12) + 1) }
    }
    if (!month.isNamed || (BYMONTHDAY && !isMonthDay(day))) return false
    return !BYDAY || isWeekday(day, FREQ === 'YEARLY' && !BYMONTH ? period : month)
  }
}

/** The days from `fromMs` on of a series in step with the day at `startMs`, whatever its COUNT or UNTIL. */
export function* daysOf(rule: Rule, startMs: number, fromMs: number): Generator<number> {
  const [start, from] = [startMs / DAY_MS, fromMs / DAY_MS]
  const [{ numberOf, spanAt }, fits] = [periodsOf(rule), matcherFor(withDays(rule, start))]
  const [interval, positions] = [Number(rule.INTERVAL ?? 1), new Set(numbersOf(rule.BYSETPOS))]
  const isChosen = (_: number, index: number, { length }: number[]) =>
    positions.size === 0 || positions.has(index + 1) || positions.has(index - length)

  let number = numberOf(from) + modulo(numberOf(start) - numberOf(from), interval)
  for (let misses = 0; misses < MAX_MISSES; number += interval) {
    const [period, days] = [spanAt(number), [] as number[]]
    if (period.first * DAY_MS > LAST_DAY) return
    for (let day = period.first; day < period.end; day++) if (fits(day, period)) days.push(day)
    misses += period.end - period.first
    for (const day of days.filter(isChosen)) {
      misses = 0
      if (day >= from && day * DAY_MS <= LAST_DAY) yield day * DAY_MS
    }
  }
}
