// Dates and repeats in English prose, as a library reads them. A phrase counts only if all of it is understood.
//
// New phrases go in common/when. The keys of imported tasks come from key-words.ts.

import { casual } from 'chrono-node/en'
import { LRUCache } from 'lru-cache'
import { repeatOfWords } from '../../../common/repeat-words.ts'
import { dayOf, wallTimeAt } from '../../../platform/time-zone.ts'
import { daysOf } from '../../recurrence/days.ts'
import { parseRule, ruleError } from '../../recurrence/rule.ts'
import { ownCopy } from './bounds.ts'
import { dayAt, ordersOf, readDate } from './dates.ts'
import type { Source, Task, When } from './task.ts'

export const MAX_LENGTH = 100
const CLOCK = /(?: at)? (\d\d?(?::\d\d)? ?[ap]m|\d\d?:\d\d|noon)\b| at (\d\d?)\b/i
/** The library would read these in the American order, whatever the file's. */
const NUMERIC_DATE = /\d[/.]\d|\d-\d/
const VAGUE_TIME = /morning|afternoon|evening|\bnight/i

const LEAD = String.raw`weekly|fortnightly|monthly|quarterly|yearly|annually|(?:every!?|each|ev) (?:other |\d+ )?(?:week|month|year)s?`
const DAYS_AFTER = new RegExp(`^(${LEAD}),? (?:on )?(.+)$`, 'i')
const DAYS_BEFORE = new RegExp(`^(?:on )?(.+?),? (${LEAD})$`, 'i')
/** The hours that Todoist gives them. */
const DAY_PARTS: Record<string, string> = {
  morning: '9:00',
  afternoon: '12:00',
  evening: '19:00',
  night: '22:00',
}
const DAY_PART = /^(every!?|each|ev) (morning|afternoon|evening|night)\b/i

type Schedule = Pick<Task, 'due' | 'repeat'>

/** The library works in the process's time zone, so it is given a local date that shows the same wall-clock time. */
function asLocal(wall: number): Date {
  return new Date(new Date(wall).toISOString().slice(0, -1))
}

/** A day with no year is the nearest such day, since a file holds overdue tasks too. An end lies ahead. */
function dateOfWords(text: string, wallNow: number, isEnd = false): When | undefined {
  if (NUMERIC_DATE.test(text)) return undefined
  const parse = (forwardDate: boolean) => casual.parse(text, asLocal(wallNow), { forwardDate })[0]
  const ahead = parse(true)
  const lacksYear =
    ahead?.start.isCertain('day') && ahead.start.isCertain('month') && !ahead.start.isCertain('year')
  const result = (lacksYear && !isEnd && parse(false)) || ahead
  if (result?.text !== text || result.end) return undefined
  const part = (name: 'year' | 'month' | 'day' | 'hour' | 'minute' | 'second' | 'timezoneOffset') =>
    result.start.get(name) ?? 0
  const isDay = !result.start.isCertain('hour')
  const wall =
    dayAt(part('year'), part('month'), part('day')) +
    (isDay ? 0 : ((part('hour') * 60 + part('minute')) * 60 + part('second')) * 1000)
  if (Number.isNaN(wall)) return undefined
  // For a time counted from now, the library gives the process's offset as if the text had named it.
  const isFromNow = ['result/relativeDate', 'casualReference/now'].some((tag) => result.tags().has(tag))
  const namesZone = !isFromNow && result.start.isCertain('timezoneOffset')
  const isExact = /\b\d{4}\b/.test(text) && result.start.isCertain('day') && !VAGUE_TIME.test(text)
  return {
    wall,
    isDay,
    ...(namesZone && { offset: part('timezoneOffset') * 60_000 }),
    ...(!isExact && { guessedFrom: text }),
  }
}

/** Also takes the days without "on", and before the frequency: "yearly 3rd June", "3rd June every year". */
const repeatOfPhrase = (phrase: string) =>
  repeatOfWords(phrase) ??
  repeatOfWords(phrase.replace(DAYS_AFTER, '$1 on $2')) ??
  repeatOfWords(phrase.replace(DAYS_BEFORE, '$2 on $1'))

function repeatOfText(given: string, wallNow: number): Schedule | undefined {
  const text = given.replace(DAY_PART, (_, every, part) =>
    CLOCK.test(given) ? `${every} day` : `${every} day at ${DAY_PARTS[part.toLowerCase()]}`,
  )
  const [, clock, hour] = CLOCK.exec(text) ?? []
  const [phrase = '', ...limits] = text.replace(CLOCK, '').split(/ (?=(?:starting|from|until|ending) )/i)
  const repeat = repeatOfPhrase(phrase)
  const time = clock || hour ? dateOfWords(clock ?? `${hour}:00`, wallNow) : { wall: 0, isDay: true }
  if (!repeat || !time || ruleError(repeat.rule)) return undefined

  let [start, until] = [dayOf(wallNow), '']
  for (const limit of limits) {
    const words = limit.replace(/^\w+ (on )?/, '')
    const isEnd = /^(until|ending)/i.test(limit)
    const when =
      ordersOf(words).length > 1
        ? undefined
        : (readDate(words, ordersOf(words)[0]) ?? dateOfWords(words, wallNow, isEnd))
    if (!when) return undefined
    if (!isEnd) start = dayOf(when.wall)
    else until = `;UNTIL=${new Date(when.wall).toJSON().slice(0, 10).replaceAll('-', '')}`
  }
  const { value: day } = daysOf({ ...parseRule(repeat.rule), INTERVAL: '1' }, start, start).next()
  if (day === undefined) return undefined
  const due = { wall: day + time.wall - dayOf(time.wall), isDay: time.isDay, guessedFrom: given }
  return { due, repeat: { ...repeat, rule: repeat.rule + until } }
}

/** Makes a reader for one file. It caches results, since a file repeats the same phrases. */
export function createProseReader({ nowMs, timeZone: fallback = 'UTC' }: Source) {
  const known = new LRUCache<string, Schedule>({ max: 1000 })
  return function readProse(given: string, timeZone = fallback): Schedule {
    if (!given || given.length > MAX_LENGTH) return {}
    const text = ownCopy(given)
    const key = ownCopy(`${timeZone} ${text}`)
    const wallNow = wallTimeAt(timeZone, nowMs)
    const words = text.replace(' @ ', ' at ')
    const schedule = known.get(key) ?? repeatOfText(words, wallNow) ?? { due: dateOfWords(words, wallNow) }
    known.set(key, schedule)
    return {
      due: schedule.due && { ...schedule.due, timeZone },
      repeat: schedule.repeat && { ...schedule.repeat, timeZone },
    }
  }
}
