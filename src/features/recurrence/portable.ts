import { numbersOf, parseRule, writeRule } from './rule.ts'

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
  // The last of these days that a month has.
  return writeRule({
    ...rule,
    FREQ: 'MONTHLY',
    BYMONTHDAY: day === 29 ? '28,29' : '28,29,30',
    BYSETPOS: '-1',
  })
}
