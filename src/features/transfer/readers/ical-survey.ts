// A first pass over an iCalendar file, for what may come after the task that needs it: the zones, and each series'
// completed occurrences.

import { KeptMap, keyOf, ownCopy } from './bounds.ts'
import { readDate } from './dates.ts'
import { type Component, componentsOf, propertiesOf, propertyOf } from './ical-components.ts'
import type { Property } from './ical-property.ts'
import { ianaZoneOf, type Observance, observancesOf } from './ical-zones.ts'
import { textOf } from './split.ts'
import { MAX_SERIES, type Source, unreadable } from './task.ts'

const MAX_ZONES = 1000
const MAX_TZID = 200
const MAX_DONE_OCCURRENCES = 10_000
/** The most that an observance or an occurrence takes, with its texts. */
const RECORD_BYTES = 768
const HASH_BYTES = 48

export const statusOf = (todo: Component) => propertyOf(todo, 'STATUS').trim().toUpperCase()
export const uidOf = (todo: Component) => keyOf(propertyOf(todo, 'UID'))
export const hashOf = (todo: Component) =>
  keyOf(JSON.stringify([propertyOf(todo, 'SUMMARY'), propertyOf(todo, 'DESCRIPTION')]))

export const isDone = (todo: Component) =>
  statusOf(todo)
    ? ['COMPLETED', 'CANCELLED'].includes(statusOf(todo))
    : todo.properties.has('COMPLETED') || propertyOf(todo, 'PERCENT-COMPLETE') === '100'

/** A copy with only what decides the time that it names. */
function bareTime({ parameters, values: [text = ''] }: Property): Property {
  const tzid = textOf(parameters.tzid)
  return {
    parameters: { tzid: ownCopy(tzid.length > MAX_TZID ? (ianaZoneOf(tzid) ?? '') : tzid) },
    values: [readDate(text) && /^\d/.test(text) ? ownCopy(text.trim()) : ''],
  }
}

export async function survey(source: Source) {
  const zones = new KeptMap<Observance[]>(source)
  /** A hash of each series' summary and description, by its UID. */
  const series = new KeptMap<string>(source, HASH_BYTES)
  const done = new KeptMap<Property[]>(source)
  let [todos, others, occurrences] = [0, 0, 0]
  for await (const part of componentsOf(source)) {
    const [occurrence] = propertiesOf(part, 'RECURRENCE-ID')
    if (part.name === 'VTODO') todos++
    if (part.name === 'VTIMEZONE') {
      if (zones.size >= MAX_ZONES) continue
      const [tzid, observances] = [propertyOf(part, 'TZID').slice(0, MAX_TZID), observancesOf(part)]
      source.keep((observances.length - (zones.get(tzid)?.length ?? 0)) * RECORD_BYTES)
      zones.set(tzid, observances)
    } else if (part.name !== 'VTODO') others++
    else if (occurrence && isDone(part)) {
      if (++occurrences > MAX_DONE_OCCURRENCES)
        throw unreadable(`has more than ${MAX_DONE_OCCURRENCES} completed occurrences`)
      const times = done.get(uidOf(part)) ?? []
      times.push(bareTime(occurrence))
      source.keep(RECORD_BYTES)
      done.set(uidOf(part), times)
    } else if (part.properties.has('RRULE') && series.size < MAX_SERIES) series.set(uidOf(part), hashOf(part))
  }
  if (others > 0 && todos === 0) throw unreadable('is a calendar of events, with no task (VTODO) in it')
  if (others > 0)
    source.warn(undefined, `${others} events or journal entries are no tasks, and were left out.`)
  return { zones, series, done }
}
