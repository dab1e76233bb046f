import { DAY_MS, dayOf } from '../../../platform/time-zone.ts'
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
