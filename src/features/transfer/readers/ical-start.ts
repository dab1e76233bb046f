// An iCalendar task may be timed by its start, where a todo has only a due date.

import ICAL from 'ical.js'
import { DAY_MS, dayOf, instantAt, wallTimeAt } from '../../../platform/time-zone.ts'
import { parseRule, tidyRule, untilOf, writeRule } from '../../recurrence/rule.ts'
import { dueOfWhen } from './dates.ts'
import type { When } from './task.ts'

const LONGEST_MS = 36_500 * DAY_MS

/** A duration's days go by the calendar, and its hours are exact (RFC 5545, section 3.3.6). */
export function after(start: When | undefined, duration: string): When | undefined {
  try {
    const parts = ICAL.Duration.fromString(duration)
    const ms = parts.toSeconds() * 1000
    if (!start || !(Math.abs(ms) < LONGEST_MS)) return undefined
    const daysMs = Math.sign(ms) * (parts.weeks * 7 + parts.days) * DAY_MS
    const { timeZone } = start
    const wall = timeZone
      ? wallTimeAt(timeZone, instantAt(timeZone, start.wall + daysMs) + ms - daysMs)
      : start.wall + ms
    return { ...start, wall, isDay: start.isDay && ms % DAY_MS === 0 }
  } catch {
    return undefined
  }
}

/** UNTIL limits the start date, but our rules apply to the due date, so it is moved by the gap between them. */
export function withLaterEnd(text: string, start: When, due: When, timeZone?: string): string {
  const rule = parseRule(tidyRule(text))
  const { UNTIL = '' } = rule
  const leadMs = UNTIL.includes('T')
    ? dueOfWhen(due, timeZone).ms - dueOfWhen(start, timeZone).ms
    : dayOf(due.wall) - dayOf(start.wall)
  if (!(leadMs > 0 && leadMs < LONGEST_MS) || Number.isNaN(untilOf(UNTIL))) return text
  const end = untilOf(UNTIL) + leadMs
  if (new Date(end).getUTCFullYear() > 9999) return text
  const digits = new Date(end).toJSON().replace(/[-:]|\.\d+/g, '')
  return writeRule({ ...rule, UNTIL: digits.slice(0, UNTIL.length) })
}
