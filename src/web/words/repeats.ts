import { textOfDay } from '../../common/when/calendar.ts'
import { firstDayOf, repeatOf } from '../../common/when/repeats.ts'
import type { Recurrence } from '../data/api.ts'
import { addDays, formatDay } from '../data/due.ts'

const CODES = ['SU', 'MO', 'TU', 'WE', 'TH', 'FR', 'SA']
const UNITS: Record<string, string> = { DAILY: 'day', WEEKLY: 'week', MONTHLY: 'month', YEARLY: 'year' }
const SUFFIXES: Record<string, string> = { one: 'st', two: 'nd', few: 'rd' }

const partsOf = (rule: string): Record<string, string | undefined> =>
  Object.fromEntries(rule.split(';').map((part) => part.split('=')))
const inWords = (list: string, say: (item: string) => string) =>
  new Intl.ListFormat('en-GB').format(list.split(',').map(say))

export const ordinal = (number: number): string =>
  number < 0
    ? `${number < -1 ? `${ordinal(-number)} ` : ''}last`
    : number + (SUFFIXES[new Intl.PluralRules('en', { type: 'ordinal' }).select(number)] ?? 'th')

function weekdayOf(item: string): string {
  const name = formatDay(addDays('2001-01-07', CODES.indexOf(item.slice(-2))), { weekday: 'long' }, 'en')
  return item.length > 2 ? `the ${ordinal(Number.parseInt(item, 10))} ${name}` : name
}

export function describeRepeat({ rule, from }: Pick<Recurrence, 'rule' | 'from'>): string {
  const { FREQ = '', INTERVAL = '1', BYDAY, BYMONTHDAY, BYMONTH, BYSETPOS, COUNT, UNTIL } = partsOf(rule)
  const isWeekdays = FREQ === 'WEEKLY' && INTERVAL === '1' && BYDAY === 'MO,TU,WE,TH,FR'
  return [
    isWeekdays ? 'Every weekday' : `Every ${INTERVAL === '1' ? UNITS[FREQ] : `${INTERVAL} ${UNITS[FREQ]}s`}`,
    BYDAY && !isWeekdays && ` on ${inWords(BYDAY, weekdayOf)}`,
    BYMONTHDAY &&
      ` on the ${inWords(BYMONTHDAY, (day) => ordinal(Number(day)) + (day.startsWith('-') ? ' day' : ''))}`,
    BYMONTH &&
      ` ${BYMONTHDAY ? 'of' : 'in'} ${inWords(BYMONTH, (month) => formatDay(`2001-${month.padStart(2, '0')}`, { month: 'long' }, 'en'))}`,
    BYSETPOS && `, the ${inWords(BYSETPOS, (position) => ordinal(Number(position)))} of those`,
    from === 'completion' && ', from completion',
    COUNT && `, ${COUNT} left`,
    UNTIL && `, until ${formatDay(UNTIL.replace(/^(....)(..)(..).*/, '$1-$2-$3'), { dateStyle: 'medium' })}`,
  ]
    .filter(Boolean)
    .join('')
}

export const localZone = () => Intl.DateTimeFormat().resolvedOptions().timeZone

/** Parses a repeat, and finds its first day on or after `start`. The server computes the later occurrences. */
export function readRepeat(
  words: string,
  start: string,
): { recurrence: Recurrence; day: string } | undefined {
  const repeat = repeatOf(words)
  const day = repeat ? firstDayOf(repeat.rule, Date.parse(start)) : Number.NaN
  if (!repeat || Number.isNaN(day)) return undefined
  return { recurrence: { ...repeat, timeZone: localZone() }, day: textOfDay(day) }
}
