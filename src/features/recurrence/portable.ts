import { DAY_MS } from '../../platform/time-zone.ts'
import { numbersOf, parseRule, writeRule } from './rule.ts'

const MONTHS = Array.from({ length: 12 }, (_, index) => index + 1)

/** The 29th or 30th of a month, or February's last day. After January it counts from the year's end, which leap years leave alone. */
const yearDayOf = (month: number, day: number) =>
  month === 1 ? day : (Date.UTC(2001, month - 1, month === 2 ? 28 : day) - Date.UTC(2002, 0, 1)) / DAY_MS

/**
 * Rewrites a rule so that it has our dates in apps that follow RFC 5545, which skips a month that is too short.
 * `start` is the series' first day. A few rules with an INTERVAL cannot be rewritten, and stay as they are.
 */
export function portableRule(text: string, start: Date): string {
  const rule = parseRule(text)
  const { FREQ, INTERVAL = '1', BYDAY, BYMONTHDAY, BYSETPOS } = rule
  const takesStart = !BYDAY && !BYMONTHDAY && (FREQ === 'MONTHLY' || FREQ === 'YEARLY')
  const days = [...new Set(takesStart ? [start.getUTCDate()] : numbersOf(BYMONTHDAY))]
  const BYMONTH = rule.BYMONTH ?? (takesStart && FREQ === 'YEARLY' ? `${start.getUTCMonth() + 1}` : undefined)
  const months = numbersOf(BYMONTH)

  if (days.includes(31))
    return writeRule({
      ...rule,
      BYMONTH,
      BYMONTHDAY: `${[...new Set(days.map((day) => (day === 31 ? -1 : day)))]}`,
    })
  const [day = 0, other] = days
  if (day < 29 || other || BYDAY || BYSETPOS || (BYMONTH && !months.includes(2))) return text
  if (months.length === 1) return writeRule({ ...rule, BYMONTH, BYMONTHDAY: '-1' })
  if (FREQ !== 'MONTHLY' && Number(INTERVAL) > 1) return text
  const step = Number(INTERVAL)
  // The last of these days that a month has. This is plain RFC, but ical.js misreads it, so it is the last resort.
  if (12 % step !== 0)
    return writeRule({ ...rule, BYMONTHDAY: day === 29 ? '28,29' : '28,29,30', BYSETPOS: '-1' })
  const isInSeries = (month: number) =>
    (!BYMONTH || months.includes(month)) && (month - start.getUTCMonth() + 11) % step === 0
  const { COUNT, UNTIL } = rule
  const yearDays = MONTHS.filter(isInSeries).map((month) => yearDayOf(month, day))
  return yearDays.length > 0 ? `${writeRule({ FREQ: 'YEARLY', COUNT, UNTIL })};BYYEARDAY=${yearDays}` : text
}

/** Undoes the BYYEARDAY of `portableRule`, and leaves any other rule as it is. */
export function ruleFromPortable(text: string): string {
  const [, rest, list] =
    /^FREQ=YEARLY((?:;(?:COUNT|UNTIL)=\w{1,16})?);BYYEARDAY=([-\d,]{1,60})$/.exec(text) ?? []
  const yearDays = numbersOf(list)
  for (const day of list ? [29, 30] : []) {
    const months = MONTHS.filter((month) => yearDays.includes(yearDayOf(month, day)))
    if (months.length === yearDays.length)
      return `FREQ=MONTHLY${rest};BYMONTHDAY=${day}${months.length < 12 ? `;BYMONTH=${months}` : ''}`
  }
  return text
}
