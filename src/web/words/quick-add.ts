// Finds a date, a repeat, tags and a priority in one typed line.

import type { ParsedResult } from 'chrono-node/en'
import type { Fields, Priority } from '../data/api.ts'
import { describeDue, dueOf, localText, partsOf, todayAt } from '../data/due.ts'
import { findDates } from './dates.ts'
import { describeRepeat, readRepeat } from './repeats.ts'
import { readTags } from './tags.ts'

const MAX_REPEAT_WORDS = 12
/** Only this many characters of a line are parsed. The rest stays in the title. */
const MAX_READ_LENGTH = 500
const REPEAT_START =
  /(?<=^|\s)(every!?|each|daily|weekly|monthly|yearly|annually|(on )?the(?=( \S+){1,2} of (each|every) month))(?=\s|$)/gi
const END_WORD = '(?:until|till|through|ending)'
const UNTIL = new RegExp(`\\b${END_WORD} $`, 'i')
const AFTER_REPEAT = new RegExp(`^[\\s\\0,.;]*($|(at|to|${END_WORD}|from|starting) |\\d)`)

export interface Finding {
  kind: 'due' | 'repeat' | 'tag' | 'priority'
  /** As typed. */
  text: string
  label: string
}

export interface Reading {
  fields: Partial<Fields> & { title: string }
  findings: Finding[]
}

const hasDay = ({ start }: ParsedResult) => start.isCertain('day') || start.isCertain('weekday')
const hasTime = ({ start }: ParsedResult) => start.isCertain('hour')

/** Whether words that could be a date are more likely part of the title. */
function isProse({ text, index, start, end }: ParsedResult, line: string, now: Date): boolean {
  const [before, after] = [line.slice(0, index), line.slice(index + text.length)]
  return (
    // "pages 3-4"
    !!end ||
    // "sun cream", "enjoy the sun"
    (/^(sun|sat|wed|mon)\W*$/i.test(text) && (/[^\s\0]/.test(after) || /\bthe $/i.test(before))) ||
    // "do it now", "for 2 hours", "last Friday", "1/2 cup", "5 m cable"
    /^(now|(for|last|the|an?) .*|[\d\s./-]{1,5}|[\d.]+ ?[smhdwy])$/i.test(text) ||
    // "tomorrow's paper"
    /^['’]s\b/i.test(after) ||
    // "version 10.11.12"
    (/\d/.test(text) && (start.get('year') ?? 0) < now.getFullYear())
  )
}

/**
 * Picks the matches that give the due date: the last one if it has both a day and a time, or else the last day and
 * the last time, in that order.
 */
function lastDue(dates: ParsedResult[]): ParsedResult[] {
  const last = dates.at(-1)
  if (last && hasDay(last) && hasTime(last)) return [last]
  return [dates.findLast((date) => !hasTime(date)), dates.findLast((date) => !hasDay(date))].filter(
    (date) => !!date,
  )
}

/** Reads an hour from 1 to 5 without AM or PM, as in "at 3", as the afternoon. */
function likelyTime(found: ParsedResult, now: Date): Date {
  const [date, hour] = [found.date(), found.start.get('hour') ?? 0]
  const isBare = /(\bat [1-5]|(^|\s)[1-5](?=:))([:.]\d\d)?(?=$|,| (?![ap]\.?m\b))/i.test(found.text)
  if (!isBare || hour > 5 || found.start.isCertain('timezoneOffset') || /morning|night/i.test(found.text))
    return date
  date.setHours(hour + 12)
  const today = new Date(new Date(now).setHours(hour + 12, date.getMinutes(), 0, 0))
  return !hasDay(found) && today > now ? today : date
}

/**
 * Separates a repeat's end date ("until May 20") from a time before or after it. That time applies to every
 * occurrence, and chrono would otherwise join the two into one date or range.
 */
const separateEndDate = (text: string) =>
  text
    .replace(new RegExp(`(\\b${END_WORD} .+?) (?=at |\\d\\d?(:\\d| ?[ap]m\\b))`, 'i'), '$1\0')
    .replace(new RegExp(` (?=${END_WORD} )`, 'i'), '\0')

const closeGaps = (title: string) =>
  title
    .replace(/\(\0[\0 ]*\)/g, '\0')
    .replace(/\0,(?= *\0)/g, '\0')
    .replace(/ *\0[\0 ]*([,.;:?!](?= |$))?/g, (_, mark = ' ') => mark)
    .trim()

/** Parses one line. `declined` lists the phrases that the person chose to keep in the title. */
export function readLine(line: string, now: Date, declined: string[] = []): Reading {
  const fields: Partial<Fields> = {}
  const findings: Finding[] = []
  const blank = (text: string, at: number, length: number) =>
    text.slice(0, at) + '\0'.repeat(length) + text.slice(at + length)
  let title = line
  // Each match is overwritten with NULs here, so that it is not parsed twice. URLs and email addresses are masked from
  // the start.
  let rest = line
    .slice(0, MAX_READ_LENGTH)
    .replace(/\S+(?::\/\/|@)\S+/g, (address) => '\0'.repeat(address.length))

  function take(
    kind: Finding['kind'],
    at: number,
    text: string,
    label: string,
    found: Partial<Fields>,
  ): void {
    rest = blank(rest, at, text.length)
    const left = blank(title, at, text.length)
    if (declined.includes(text) || !/[^\s\0]/.test(left)) return
    title = left
    Object.assign(fields, found)
    findings.push({ kind, text, label })
  }

  // "#12" is a number, not a tag.
  for (const { 0: text, index } of rest.matchAll(/(?<=^|\s)[#＃](?!\d+(?:\W|$))[^\s\0]+/g)) {
    const { tags, tooLong } = readTags(text)
    if (tags.length > 0 && tooLong.length === 0)
      take('tag', index, text, `#${tags.join(' #')}`, {
        tags: [...new Set([...(fields.tags ?? []), ...tags])],
      })
  }
  for (const { 0: text, 1: word = '', index } of rest.matchAll(
    /(?<=^|\s)!(high|med(?:ium)?|low)(?=\s|$)/gi,
  )) {
    const priority = word.toLowerCase().replace(/^med$/, 'medium') as Priority
    take('priority', index, text, `Priority: ${priority}`, { priority })
  }

  let phrase = ''
  for (const { index } of rest.matchAll(REPEAT_START)) {
    const words = rest.slice(index).split(' ').slice(0, MAX_REPEAT_WORDS)
    const text =
      words
        .map((_, count) =>
          words
            .slice(0, count + 1)
            .join(' ')
            .replace(/[,.;]$/, ''),
        )
        .findLast((some) => readRepeat(some, todayAt(now))) ?? ''
    const repeat = readRepeat(text, todayAt(now))
    // "Weekly report" and "every 2nd page" are titles.
    const isAdjective =
      /^\w+ly$|^\S+ (\d+\w*|first|third|fourth|last)$/i.test(text) &&
      !AFTER_REPEAT.test(rest.slice(index + text.length))
    if (!repeat || isAdjective || phrase) continue
    take('repeat', index, text, describeRepeat(repeat.recurrence), {
      recurrence: repeat.recurrence,
      due: repeat.day,
    })
    phrase = fields.recurrence ? text : ''
  }

  if (phrase) rest = separateEndDate(rest)
  const dates = findDates(rest, now).filter(
    (date) => (hasDay(date) || hasTime(date)) && !isProse(date, rest, now),
  )
  const prefixOf = (pattern: RegExp, { index }: ParsedResult) => pattern.exec(rest.slice(0, index))?.[0] ?? ''
  const end = phrase ? dates.find((date) => hasDay(date) && prefixOf(UNTIL, date)) : undefined
  let takenDay = ''
  for (const date of lastDue(dates.filter((date) => date !== end))) {
    const [named = '', time = ''] = localText(likelyTime(date, now)).split('T')
    const day = phrase
      ? (readRepeat(phrase, hasDay(date) ? named : partsOf(fields.due ?? null).day)?.day ?? named)
      : takenDay || named
    const due = dueOf(day, hasTime(date) ? time : '')
    const prefix = prefixOf(
      hasDay(date) ? /\b(by|due|on|from|starting|until) $/i : /\b(at|by|due|from) $/i,
      date,
    )
    if (due) take('due', date.index - prefix.length, prefix + date.text, describeDue(due, now), { due })
    if (fields.due === due) takenDay = day
  }
  const lastDay = end && localText(end.date()).slice(0, 10)
  if (end && lastDay && fields.recurrence && lastDay >= partsOf(fields.due ?? null).day) {
    const prefix = prefixOf(UNTIL, end)
    const rule = `${fields.recurrence.rule};UNTIL=${lastDay.replaceAll('-', '')}`
    take('repeat', end.index - prefix.length, prefix + end.text, `Until ${describeDue(lastDay, now)}`, {
      recurrence: { ...fields.recurrence, rule },
    })
  }
  return { fields: { ...fields, title: closeGaps(title) }, findings }
}

/** Each line is a todo. A pasted list's bullets are dropped. */
export const linesOf = (text: string) =>
  text
    .split(/\r\n?|\n/)
    .map((line) => line.replace(/^\s*([-*•] +(\[ \] +)?)?/, '').trim())
    .filter(Boolean)
