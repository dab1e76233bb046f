import { DAY_MS, dayOf, instantAt } from '../../../platform/time-zone.ts'
import { parseRule, tidyRule, untilOf } from '../../recurrence/rule.ts'
import { ownCopy } from './bounds.ts'
import { readDate, zoneIfKnown } from './dates.ts'
import { type Component, propertyOf } from './ical-components.ts'

// A TZID that is not an IANA name, such as Outlook's, is resolved through the file's VTIMEZONE.

const MAX_OBSERVANCES = 20

/** Some programs put a path before the name: /mozilla.org/20050126_1/Europe/Berlin. */
export const ianaZoneOf = (tzid: string) =>
  zoneIfKnown(tzid) ??
  (tzid.startsWith('/')
    ? [-3, -2].map((start) => zoneIfKnown(tzid.split('/').slice(start).join('/'))).find(Boolean)
    : undefined)

export interface Observance {
  start: number
  offset: number
  rule: string
}

export function observancesOf({ children }: Component): Observance[] {
  return children.slice(-MAX_OBSERVANCES).flatMap((part) => {
    const start = readDate(propertyOf(part, 'DTSTART'))?.wall
    const offset = readDate(`2000-01-01T00:00${propertyOf(part, 'TZOFFSETTO')}`)?.offset
    const rule = ownCopy(tidyRule(propertyOf(part, 'RRULE').slice(0, 200)))
    return start === undefined || offset === undefined ? [] : { start, offset, rule }
  })
}

/** When an observance last began before a wall-clock time. Supports only rules like "the last Sunday in March". */
function lastOnset({ start, rule }: Observance, wall: number): number | undefined {
  if (!rule) return start
  const { FREQ, BYMONTH, BYDAY = '', UNTIL } = parseRule(rule)
  const [, position, weekday = ''] = /^\+?(-1|[1-4])(\w\w)$/.exec(BYDAY) ?? []
  if (FREQ !== 'YEARLY' || !position || !BYMONTH) return undefined
  const end = Math.min(wall, UNTIL ? untilOf(UNTIL) + DAY_MS : wall)
  const onsetIn = (year: number) => {
    const earliest =
      position === '-1'
        ? Date.UTC(year, Number(BYMONTH), -6)
        : Date.UTC(year, Number(BYMONTH) - 1, 7 * Number(position) - 6)
    const ahead = ('SUMOTUWETHFRSA'.indexOf(weekday) / 2 - new Date(earliest).getUTCDay() + 7) % 7
    return earliest + ahead * DAY_MS + start - dayOf(start)
  }
  const year = new Date(end).getUTCFullYear()
  return [year, year - 1].map(onsetIn).find((onset) => onset <= end)
}

/** The UTC offset at a wall-clock time, or nothing if the zone's rules are not supported. */
export function offsetBy(observances: Observance[], wall: number): number | undefined {
  const begun = observances
    .filter(({ start }) => start <= wall)
    .map((one) => ({ ...one, onset: lastOnset(one, wall) }))
  if (begun.some(({ onset }) => onset === undefined)) return undefined
  return begun.sort((a, b) => Number(b.onset) - Number(a.onset))[0]?.offset
}

/** What an abbreviation may stand for, besides the zone that the runtime takes it for. */
const MEANINGS = new Map([
  ['BST', ['Europe/London']],
  ['GMT', ['Europe/London']],
  ['IST', ['Europe/Dublin', 'Asia/Jerusalem']],
  ['AST', ['America/Halifax', 'America/Puerto_Rico', 'Asia/Riyadh']],
  ['CST', ['Asia/Shanghai']],
  ['EST', ['America/New_York']],
  ['MST', ['America/Denver']],
  ['NST', ['America/St_Johns']],
  ['ART', ['America/Argentina/Buenos_Aires']],
])
/** The runtime takes these for Dhaka, Anchorage, Auckland and Cairo, which hardly any file means. */
const MISLEADING = /^(BST|AST|NST|ART)$/i
const SEASONS = [0, 120 * DAY_MS, 240 * DAY_MS]

/**
 * The zone or offset of a wall-clock time. A name such as Europe/London is trusted, since a file's copy of its rules
 * may be old. Any other name stands for an IANA zone only if that agrees with the file's definition.
 */
export function placeIn(tzid: string, observances: Observance[], wall: number) {
  const named = ianaZoneOf(tzid)
  if (named?.includes('/')) return { timeZone: named }
  const meanings = (named && MEANINGS.get(named.toUpperCase())) || []
  const offset = offsetBy(observances, wall)
  if (offset === undefined) {
    const isMisleading = MISLEADING.test(tzid)
    return { timeZone: isMisleading ? meanings[0] : named, isGuess: isMisleading || !named }
  }
  const agrees = (zone: string) =>
    SEASONS.every(
      (later) => wall + later - instantAt(zone, wall + later) === offsetBy(observances, wall + later),
    )
  const timeZone = named && [named, ...meanings].find(agrees)
  return timeZone ? { timeZone } : { offset }
}
