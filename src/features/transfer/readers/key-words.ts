// What a date in words adds to a task's key. Accounts hold these keys, so this reading must never improve.
// It is kept apart from the reading that gives a todo its date, which is then free to change.

import { casual } from 'chrono-node/en'
import { LRUCache } from 'lru-cache'
import { repeatOfWords } from '../../../common/repeat-words.ts'
import { dayOf } from '../../../platform/time-zone.ts'
import { daysOf } from '../../recurrence/days.ts'
import { parseRule, ruleError } from '../../recurrence/rule.ts'
import { ownCopy } from './bounds.ts'
import { dayAt, ordersOf, readDate } from './dates.ts'
import type { KnownSchedule, When } from './task.ts'

const MAX_LENGTH = 100
const CLOCK = /(?: at)? (\d\d?(?::\d\d)? ?[ap]m|\d\d?:\d\d|noon)\b| at (\d\d?)\b/i
const NUMERIC_DATE = /\d[/.]\d|\d-\d/
const VAGUE_TIME = /morning|afternoon|evening|\bnight/i
/** A key must not depend on the day of the import, and whether "29 Feb" can be read does. */
const TODAY = '2026-12-01T12:00'

function dateOf(text: string): When | undefined {
  if (NUMERIC_DATE.test(text)) return undefined
  const [result] = casual.parse(text, new Date(TODAY), { forwardDate: true })
  if (result?.text !== text || result.end) return undefined
  const part = (name: 'year' | 'month' | 'day' | 'hour' | 'minute' | 'second') => result.start.get(name) ?? 0
  const isDay = !result.start.isCertain('hour')
  const wall =
    dayAt(part('year'), part('month'), part('day')) +
    (isDay ? 0 : ((part('hour') * 60 + part('minute')) * 60 + part('second')) * 1000)
  if (Number.isNaN(wall)) return undefined
  const isExact = /\b\d{4}\b/.test(text) && result.start.isCertain('day') && !VAGUE_TIME.test(text)
  return { wall, isDay, ...(!isExact && { guessedFrom: text }) }
}

function firstOfRepeat(text: string): When | undefined {
  const [, clock, hour] = CLOCK.exec(text) ?? []
  const [phrase = '', ...limits] = text.replace(CLOCK, '').split(/ (?=(?:starting|from|until|ending) )/i)
  const repeat = repeatOfWords(phrase)
  if (!repeat || ruleError(repeat.rule)) return undefined
  if ((clock || hour) && !dateOf(clock ?? `${hour}:00`)) return undefined

  let start = dayOf(Date.parse(`${TODAY}Z`))
  for (const limit of limits) {
    const words = limit.replace(/^\w+ (on )?/, '')
    const [order, other] = ordersOf(words)
    const when = other ? undefined : (readDate(words, order) ?? dateOf(words))
    if (!when) return undefined
    if (/^(starting|from)/i.test(limit)) start = dayOf(when.wall)
  }
  const { value: wall } = daysOf({ ...parseRule(repeat.rule), INTERVAL: '1' }, start, start).next()
  return wall === undefined ? undefined : { wall, isDay: true, guessedFrom: text }
}

/** Makes a reader for one file. It caches results, since a file repeats the same phrases. */
export function createKeyWordsReader() {
  const known = new LRUCache<string, KnownSchedule>({ max: 1000 })
  return function keyWordsOf(given: string, isEnglish = true): KnownSchedule {
    if (!given || !isEnglish || given.length > MAX_LENGTH) return { unread: given }
    const cached = known.get(given)
    if (cached) return cached
    const text = ownCopy(given)
    const words = text.replace(' @ ', ' at ')
    const due = firstOfRepeat(words) ?? dateOf(words)
    const schedule = due ? { due } : { unread: text }
    known.set(text, schedule)
    return schedule
  }
}
