// Todoist's dates in words, read as the page's quick add reads them.

import { LRUCache } from 'lru-cache'
import { readPhrase } from '../../../common/when/read.ts'
import { wallTimeAt } from '../../../platform/time-zone.ts'
import { ruleError } from '../../recurrence/rule.ts'
import { ownCopy } from './bounds.ts'
import { createProseReader, MAX_LENGTH } from './prose.ts'
import type { Source, Task } from './task.ts'

export type Reading = Pick<Task, 'due' | 'repeat'>

/** Makes a reader for one file. It caches results, since a file repeats the same phrases. */
export function createPhraseReader(source: Source) {
  const { nowMs, dateOrder: order, timeZone: fallback = 'UTC' } = source
  const readProse = createProseReader(source)
  const cache = new LRUCache<string, Reading>({ max: 1000 })

  function read(text: string, timeZone: string): Reading {
    // The library knows the timestamps that programs write, which need no guess.
    const plain = readProse(text, timeZone)
    if (plain.due && !plain.due.guessedFrom) return plain
    const schedule = readPhrase(text, { now: wallTimeAt(timeZone, nowMs), order, isRecord: true })
    if (!schedule || (schedule.repeat && ruleError(schedule.repeat.rule))) return plain
    const { wall, hasTime, delay, zone = timeZone, repeat } = schedule
    const when = delay === undefined ? { wall } : { wall: nowMs + delay, offset: 0 }
    return {
      due: { ...when, isDay: !hasTime, timeZone: zone, guessedFrom: text },
      repeat: repeat && { ...repeat, timeZone: zone },
    }
  }

  return function readWords(given: string, timeZone = fallback): Reading {
    if (!given || given.length > MAX_LENGTH) return {}
    const key = ownCopy(`${timeZone} ${given}`)
    const reading = cache.get(key) ?? read(ownCopy(given), ownCopy(timeZone))
    cache.set(key, reading)
    const { due, repeat } = reading
    return { due: due && { ...due }, repeat: repeat && { ...repeat } }
  }
}
