// Days and times as people type them.

import { casual, GB, type ParsedResult } from 'chrono-node/en'
import { formatDay, localText } from '../data/due.ts'

const isDayFirst = () =>
  /^\D*22/.test(
    new Date(2001, 0, 22).toLocaleDateString(undefined, {
      day: 'numeric',
      month: 'numeric',
      numberingSystem: 'latn',
    }),
  )

const parse = (text: string, now: Date) =>
  (isDayFirst() ? GB : casual).parse(text, now, { forwardDate: true })

const isZone = (word: string) => casual.parse(`1:00 ${word}`)[0]?.start.isCertain('timezoneOffset')

/**
 * The index at which chrono took an ordinary word for part of a date: "get" as a time zone in "5pm get milk", or
 * "15" as a year in "March 20 15 people".
 */
function overreadIndex({ text, start }: ParsedResult, now: Date): number | undefined {
  const words = start.isCertain('timezoneOffset') ? [...text.matchAll(/\b[a-z]{2,4}\b/gi)] : []
  const zone = words.find(([word]) => word !== word.toUpperCase() && isZone(word))
  const isPast = (start.get('year') ?? 0) < now.getFullYear()
  return (zone ?? (isPast ? /(?<=[a-z\d],? )\d\d$/i.exec(text) : undefined))?.index
}

/** The dates in a line of prose. */
export function findDates(line: string, now: Date): ParsedResult[] {
  const dates = parse(line, now)
  for (const date of dates) {
    const at = overreadIndex(date, now)
    if (at) return findDates(`${line.slice(0, date.index + at)}\0${line.slice(date.index + at + 1)}`, now)
  }
  return dates
}

/** Formats a day in English, so that `readDay` can parse it again. */
export const formatDayInput = (day: string) =>
  day && formatDay(day, { day: 'numeric', month: 'short', year: 'numeric' }, isDayFirst() ? 'en-GB' : 'en-US')

/** Parses a day. Returns undefined unless the whole text is one valid date. */
export function readDay(typed: string, now: Date): string | undefined {
  const text = typed.trim().replace(/(?<=[a-z]\.? \d\d?,?) (\d\d)$/i, ' 20$1')
  const [found] = parse(text, now)
  if (
    found?.text !== text ||
    found.end ||
    // Refuse a text that includes a time, which would otherwise be dropped silently.
    found.start.isCertain('hour') ||
    !(found.start.isCertain('day') || found.start.isCertain('weekday'))
  )
    return undefined
  const year = found.start.get('year') ?? 0
  return year >= 1970 && year <= 9999 ? localText(found.date()).slice(0, 10) : undefined
}

/** Parses a time into "HH:MM". Without AM or PM, it is read as 24-hour time. */
export function readTime(typed: string): string | undefined {
  const [, hours, minutes = '00', half] =
    /^(\d\d?)(?:[:.h]?([0-5]\d))?\s*(?:([ap])\.?(?:m\.?)?)?$/i.exec(typed.trim()) ?? []
  if (!hours || Number(hours) > (half ? 12 : 23)) return undefined
  const hour = half ? (Number(hours) % 12) + (/p/i.test(half) ? 12 : 0) : Number(hours)
  return `${`${hour}`.padStart(2, '0')}:${minutes}`
}

export const formatTimeInput = (time: string) =>
  time &&
  (/[AP]M/i.test(formatDay('2001-01-01T13:00Z', { timeStyle: 'short' }))
    ? formatDay(`2001-01-01T${time}Z`, { timeStyle: 'short' }, 'en-US')
    : time)
