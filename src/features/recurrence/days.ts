// The library finds calendar days, in UTC. Times and zones are left out of it, since it drops an occurrence
// whose time the clocks skip.

import { setImmediate as yieldToOthers } from 'node:timers/promises'
import { DAY_MS } from '../../platform/time-zone.ts'
import { numbersOf, type Rule, writeRule } from './rule.ts'

export const LAST_DAY = Date.parse('9999-12-31')
/** A search ends after this many empty windows. That is at least 12 years, in which a date falls on every weekday. */
const MAX_EMPTY_WINDOWS = 50
const MAX_WINDOWS = 200

/** Rewrites a rule so that a month that is too short uses its last day. The library, like the RFC, would skip it. */
function rulesFor({ COUNT: _, UNTIL: __, ...given }: Rule, start: Date): Rule[] {
  // BYSETPOS has no effect on a daily rule, but slows the library down.
  const rule = given.FREQ === 'DAILY' ? { ...given, BYSETPOS: '' } : { ...given }
  if (!rule.BYDAY && !rule.BYMONTHDAY && (rule.FREQ === 'MONTHLY' || rule.FREQ === 'YEARLY')) {
    rule.BYMONTHDAY = `${start.getUTCDate()}`
    if (rule.FREQ === 'YEARLY') rule.BYMONTH ??= `${start.getUTCMonth() + 1}`
  }
  const days = numbersOf(rule.BYMONTHDAY)
  rule.BYMONTHDAY = [...new Set(days.map((day) => (day === 31 ? -1 : day)))].join()

  const hasFebruary = !rule.BYMONTH || numbersOf(rule.BYMONTH).includes(2)
  const wouldSkipIt = hasFebruary && /^(29|30)$/.test(rule.BYMONTHDAY) && !rule.BYDAY && !rule.BYSETPOS
  return wouldSkipIt ? [rule, { ...rule, BYMONTH: '2', BYMONTHDAY: '-1' }] : [rule]
}

function isOnMonthDay(monthDays: number[], day: number): boolean {
  const date = new Date(day)
  const nextMonth = new Date(day).setUTCMonth(date.getUTCMonth() + 1, 1)
  return monthDays.includes(date.getUTCDate()) || monthDays.includes((day - nextMonth) / DAY_MS)
}

/**
 * The days from `fromDay` on of a series that began on `startDay`, whatever its COUNT or UNTIL. It searches
 * a short window at a time, and lets other work run between them.
 */
export async function* daysOf(rule: Rule, startDay: number, fromDay: number): AsyncGenerator<number> {
  const { RRuleTemporal } = await import('rrule-temporal')
  const start = new Date(startDay)
  const head = `DTSTART:${start.toJSON().slice(0, 10).replaceAll('-', '')}T000000Z\nRRULE:`
  const series = rulesFor(rule, start).map((one) => {
    // Where BYMONTHDAY only filters other days, it is applied here, since it makes the library ten times slower.
    const onlyFilters = !!one.BYMONTHDAY && (one.FREQ === 'DAILY' || (!!one.BYDAY && !one.BYSETPOS))
    const monthDays = numbersOf(one.BYMONTHDAY)
    const rruleString = head + writeRule(onlyFilters ? { ...one, BYMONTHDAY: '' } : one)
    const library = new RRuleTemporal({ rruleString, cache: false })
    return (first: Date, last: Date) =>
      library
        .between(first, last, true)
        .map((day) => day.epochMilliseconds)
        .filter((day) => !onlyFilters || isOnMonthDay(monthDays, day))
  })
  const isShort = rule.FREQ === 'DAILY' || rule.FREQ === 'WEEKLY'
  const width = (isShort ? 91 : 366) * Number(rule.INTERVAL ?? 1) * DAY_MS

  for (let window = 0, empty = 0; window < MAX_WINDOWS && empty < MAX_EMPTY_WINDOWS; window++) {
    const first = fromDay + window * width
    if (first > LAST_DAY) return
    await yieldToOthers()
    const last = new Date(Math.min(first + width - DAY_MS, LAST_DAY))
    const days = series.flatMap((between) => between(new Date(first), last))
    empty = days.length > 0 ? 0 : empty + 1
    yield* [...new Set(days)].sort((a, b) => a - b)
  }
}
