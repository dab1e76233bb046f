// Times of day as people write them in English. A time is a count of minutes since midnight.

import { dayOf } from './calendar.ts'
import { COUNT, countOf, type Meaning, NUMBER_WORD, type Rule, UNKNOWN, WEEKDAY, words } from './grammar.ts'

const NOON = 12 * 60
/** The hours that Todoist gives them. */
const PERIODS: Record<string, number> = { morning: 9 * 60, afternoon: NOON, evening: 19 * 60, night: 22 * 60 }
export const PERIOD = Object.keys(PERIODS).join('|')
export const periodOf = (word: string) => PERIODS[word] ?? Number.NaN

/** People write "EST" all year round, so a name stands for its place. */
const ZONES: [RegExp, string][] = [
  [/^(UTC|GMT)$/i, 'UTC'],
  [/^E[SD]?T$/i, 'America/New_York'],
  [/^C[SD]?T$/i, 'America/Chicago'],
  [/^M[SD]?T$/i, 'America/Denver'],
  [/^P[SD]?T$/i, 'America/Los_Angeles'],
  [/^BST$/i, 'Europe/London'],
  [/^CES?T$/i, 'Europe/Paris'],
  [/^JST$/i, 'Asia/Tokyo'],
  [/^AE[SD]T$/i, 'Australia/Sydney'],
]
const ZONE = String.raw`(?: ((?:utc|gmt)(?:[+-][\d:]+)?|[ecmp][sd]?t|bst|ces?t|jst|ae[sd]t|ist|ees?t|sgt|hkt|msk|nz[sd]t|a[cw][sd]t))?`
const HALF = String.raw`(?: ?([ap])(?:\.m\.|\.?m))`
const CLOCK = String.raw`(\d\d?)(?:[:.](\d\d))?`
const HOUR = String.raw`(\d\d?|${NUMBER_WORD})`
const AFTER_AT = String.raw`(?<=\bat (?:about |around )?|@ ?)`
const NEAR_DAY = `(?:today|tonight|tomorrow|${WEEKDAY})`
const SHORT_UNIT = '(?:hour|hr|minute|min)s?'

function minutesOf(hours: string, minutes: string, half = ''): number {
  const hour = countOf(hours)
  if (hour > (half ? 12 : 23) || Number(minutes) > 59) return Number.NaN
  return (half ? (hour % 12) + (half === 'p' ? 12 : 0) : hour) * 60 + Number(minutes)
}

function time(hours: string, minutes: string, half: string, name: string, more?: Partial<Meaning>): Meaning {
  const zone = ZONES.find(([pattern]) => pattern.test(name))?.[1]
  if (name && !zone) return UNKNOWN
  const isBare = !half && !zone && hours[0] !== '0' && countOf(hours) <= 12
  return { kind: 'time', value: minutesOf(hours, minutes, half), isBare, zone, ...more }
}

/** "2-3pm" starts at 2pm, and "11-1pm" at 11am. */
function span([hours = '', minutes = '', half = '', ...rest]: string[], isWeak: boolean): Meaning {
  const [endHours = '', endMinutes = '', endHalf = '', zone = ''] = rest
  const endTime = minutesOf(endHours, endMinutes, endHalf)
  const start = time(hours, minutes, half || (Number(hours) > 12 ? '' : endHalf), zone, { endTime, isWeak })
  if (Number.isNaN(endTime)) return UNKNOWN
  const isBefore = !half && endHalf && Number(hours) <= 12 && start.value > endTime
  return isBefore ? { ...start, value: (start.value + NOON) % (2 * NOON) } : start
}

export const TIMES: Rule[] = [
  // This is 4:50 to some, and a span to others.
  [words`${AFTER_AT}${HOUR} (?:to|past|or) ${HOUR}(?! ?[ap]\.?m\b)`, () => UNKNOWN],
  [words`between ${CLOCK}${HALF}? and ${CLOCK}${HALF}${ZONE}`, (groups) => span(groups, false)],
  [
    words`${CLOCK}${HALF}?(?: ?[-–] ?| to | until | till )${CLOCK}${HALF}?${ZONE}`,
    (groups, _, typed) =>
      // "3-4" may be pages, and in "Round 2 - 3pm" the 2 is the title's.
      !!(groups[2] || groups[5] || (/:.+:/.test(typed) && groups[1])) &&
      span(groups, !groups[1] && !groups[2] && /^\d+ /.test(typed)),
  ],
  [words`${AFTER_AT}${CLOCK}()[-–]${CLOCK}()()`, (groups) => ({ ...span(groups, false), isOpen: true })],
  [
    words`(\d\d?)(?:[:.]?(\d\d)(?::00)?)?${HALF}${ZONE}`,
    ([hours = '', minutes = '', half = '', zone = '']) => time(hours, minutes, half, zone),
  ],
  [
    words`(${NUMBER_WORD})${HALF}${ZONE}`,
    ([hours = '', half = '', zone = '']) => time(hours, '', half, zone),
  ],
  [words`(?:12 ?)?(?:noon|midday)${ZONE}`, ([zone = '']) => time('12', '', 'p', zone)],
  // "Friday at midnight" is the end of Friday.
  [words`(?:12 ?)?midnight${ZONE}`, ([zone = '']) => time('23', '59', '', zone, { isOpen: true })],
  [
    words`(?:a )?(half|quarter) (past|to) ${HOUR}${HALF}?`,
    ([size, way, hours = '', half = '']) => {
      const hour = time(hours, '', half, '')
      const minutes = (size === 'half' ? 30 : 15) * (way === 'to' ? -1 : 1)
      return { ...hour, value: (hour.value + minutes + 2 * NOON) % (2 * NOON), isOpen: !half }
    },
  ],
  [words`${HOUR} ?o['’]?clock${HALF}?`, ([hours = '', half = '']) => time(hours, '', half, '')],
  [
    words`(\d\d?):(\d\d)(?::00)?${ZONE}`,
    // "John 3:16" and "16:10 monitor" are no times.
    ([hours = '', minutes = '', zone = '']) =>
      time(hours, minutes, '', zone, {
        isOpen: !zone,
        isWeak: !zone && hours.length < 2 && !/[05]$/.test(minutes),
      }),
  ],
  [
    words`${AFTER_AT}${HOUR}(?:[.h](\d\d)|h)?${ZONE}`,
    ([hours = '', minutes = '', zone = '']) =>
      minutesOf(hours, minutes) >= 0 && time(hours, minutes, '', zone, { isOpen: !zone }),
  ],
  // Beside a day, "by 5", "5ish" and "10.15" can only be times.
  [
    words`(?<=\b${NEAR_DAY} (?:by|around|before) )${CLOCK}|(?<=\b(?:by|around|before) )${CLOCK}(?= (?:on )?${NEAR_DAY}\b)`,
    ([hours, minutes, otherHours = '', otherMinutes = '']) =>
      time(hours || otherHours, minutes || otherMinutes, '', '', { isOpen: true }),
  ],
  [
    words`(\d\d?)(?:\.([0-5][05])|-?ish)`,
    ([hours = '', minutes = '']) =>
      Number(hours) < 24 && time(hours, minutes, '', '', { isOpen: true, isWeak: true }),
  ],
  [words`lunchtime`, () => time('12', '', 'p', '', { isWeak: true })],
  [words`in half an hour`, () => ({ kind: 'delay', value: 30 })],
  [
    words`in (${COUNT}|\d\.\d+) ?(${SHORT_UNIT}|h)(?: and a (half)|(?: and)? (\d\d?) ?min(?:ute)?s?)?(?:['’]?s? time)?(?! or (?:two|so))`,
    ([count = '', unit = '', half, minutes]) => ({
      kind: 'delay',
      value: Math.round((countOf(count) + (half ? 0.5 : 0)) * (unit[0] === 'h' ? 60 : 1)) + Number(minutes),
    }),
  ],
  [
    words`(${COUNT}) (${SHORT_UNIT}) from now`,
    ([count = '', unit = '']) => ({ kind: 'delay', value: countOf(count) * (unit[0] === 'h' ? 60 : 1) }),
  ],
  [words`now`, (_, { isWhole }) => isWhole && { kind: 'delay', value: 0 }],
  [
    words`this (${PERIOD})`,
    ([name = ''], { now }) => ({ kind: 'day', value: dayOf(now), period: periodOf(name) }),
  ],
  [
    words`(in the )?(${PERIOD})s?`,
    ([inThe, name = '']) => ({ kind: 'period', value: periodOf(name), isWeak: !inThe, isOpen: !!inThe }),
  ],
]

/** Settles a time without AM or PM by the part of the day. With none, 1 to 5 are in the afternoon. */
export function likelyTime({ value, isBare }: Meaning, period?: number): number {
  if (!isBare) return value
  if (period === undefined) return value < 6 * 60 ? value + NOON : value
  const early = value % NOON
  if (period === PERIODS.night && early < 5 * 60) return early
  return period < NOON ? early : early + NOON
}
