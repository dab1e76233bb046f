// The reader of dates, times and repeats in English, for the page and the import.
//
// A phrase is a run of parts with nothing else between them. It is read whole or left whole: if one part cannot be
// saved, or two disagree, none of it counts.

import { daysAt } from './days.ts'
import { type Context, type Found, MONTH, matchAt, readingsAt, UNKNOWN } from './grammar.ts'
import { repeatsAt } from './repeats.ts'
import { type Part, type Schedule, scheduleOf } from './schedule.ts'
import { TIMES } from './times.ts'

export interface Phrase {
  index: number
  end: number
  parts: Part[]
}

const LEAD =
  /(?:due +(?:on|by|at)|(?:starting|beginning)(?: +(?:on|from|at))?|ending(?: +on)?|at +(?:about|around)|due|by|on|at|for|from|before|around|until|till?|through|to) +|@ */iy
const ENDS_SERIES = /^(end|until|til|through|to)/
const GAP = / *, *| +(?:[-–] +)?/y
/** Words that tie a second part to the first in a way that no schedule can hold. */
const TIE = /,? +(?:and|or|&|\/|except|but(?: +not)?|not|after|since) +/iy
/** A repeat that goes on with one of these has a limit that was not understood. */
const LIMIT = /,? +(?:until|till?|starting|beginning|ending|except|excluding|unless)\b/iy
/** What may follow a number or an adverb without owning it. A NUL stands for something that was already taken. */
const CLOSE =
  / *(?:$|[\0,.;:!?()])| +(?:[-–] |(?:with|to|in|for|about|at|on|re|then|if|and|or|but|so|from|by|via|until|before|after|because|please|sharp|remind)\b)/iy
/** After these a date describes something, as in "the 5pm train", or is not the one that is meant. */
const DESCRIBES =
  /\b(?:the|an?|my|our|your|his|their|of|last|past|after|since|than|between|except|not|every|each|other|black|good|cyber|easter|early|late|mid|in|under) +$/i
/** After these a number is a name. */
const LABEL =
  /(?:\b(?:chapter|ch|page|p|pp|pages|room|flat|apt|unit|gate|platform|number|no|version|v|step|part|episode|season|level|size|lesson|exercise|question|section|item|issue|week|day|score|scored|rated?|ratio)\.? +)$/i
const STARTS_WITH_MONTH = new RegExp(String.raw`(?:${MONTH})\b`, 'iy')

/** Whether a part can follow its lead. "Look at Friday" and "work on 5pm" have none. */
function fitsLead({ kind }: Found, lead: string, typed: string): boolean {
  if (!lead || kind === 'unknown') return true
  if (kind === 'repeat') return /^(on|due)/.test(lead)
  if (kind === 'day' || kind === 'weekday')
    return !/(\bat|@|about)$/.test(lead) || /^the +(weekend|end|start)/i.test(typed)
  return kind === 'time' ? !/\bon$/.test(lead) : kind === 'period' && lead === 'at'
}

function createScanner(text: string, context: Context) {
  const known = new Map<string, (Part & Found) | undefined>()
  /** Where a time would start after a day that opens the line. */
  const opening = /^(?:today|tomorrow|tonight|\w+day),? +/i.exec(text)?.[0].length
  const lengthAt = (pattern: RegExp, index: number) => matchAt(pattern, text, index)?.[0].length ?? 0

  function* readings(index: number, lead: string): Generator<Found> {
    yield* repeatsAt(text, index, context)
    // The end of a series lies ahead, even in a record.
    yield* daysAt(text, index, ENDS_SERIES.test(lead) ? { ...context, isRecord: false } : context)
    yield* readingsAt(TIMES, text, index, context)
  }

  const isClosed = (end: number) =>
    !!matchAt(CLOSE, text, end) || (lengthAt(GAP, end) > 0 && !!partAt(end + lengthAt(GAP, end), true))

  const isBeforeTime = (end: number) =>
    lengthAt(GAP, end) > 0 && partAt(end + lengthAt(GAP, end), true)?.kind === 'time'

  function findPart(index: number, follows: boolean): (Part & Found) | undefined {
    for (const length of new Set([lengthAt(LEAD, index), 0])) {
      const lead = text
        .slice(index, index + length)
        .trim()
        .toLowerCase()
      for (const found of readings(index + length, lead)) {
        const typed = text.slice(index + length, found.end)
        if (!fitsLead(found, lead, typed)) continue
        const isVouchedFor = follows || context.isWhole || /(\bon|by|due|at|@|until|from)$/.test(lead)
        if (found.isWeak && !isVouchedFor && !(/\d[/.]\d/.test(typed) && isBeforeTime(found.end))) continue
        // Nothing else follows "at" as "at 10:30" does, and nothing owns the 5 of a line that starts "At 5 call".
        const isSure =
          found.kind === 'time' && !!lead && (typed.includes(':') || index === 0 || index === opening)
        if (found.isOpen && !isSure && !isClosed(found.end)) continue
        if (!ENDS_SERIES.test(lead)) return { ...found, lead }
        return { ...found, ...(/day$/.test(found.kind) ? { kind: 'until' } : UNKNOWN), lead }
      }
    }
    return undefined
  }

  /** Remembered, since each part may look ahead to the next. */
  function partAt(index: number, follows: boolean): (Part & Found) | undefined {
    const key = `${index} ${follows}`
    if (!known.has(key)) known.set(key, findPart(index, follows))
    return known.get(key)
  }

  function phraseAt(index: number): Phrase | undefined {
    const parts: Part[] = []
    let end = index
    for (let part = partAt(index, false); part; ) {
      parts.push(part)
      end = part.end
      const [gap, tie] = [lengthAt(GAP, end), lengthAt(TIE, end)]
      const tied = tie > 0 ? partAt(end + tie, true) : undefined
      part = tied ? { ...tied, ...UNKNOWN } : gap > 0 ? partAt(end + gap, true) : undefined
      // "Holiday tomorrow for 2 weeks" is no series, and its length is the title's.
      if (/length|count/.test(part?.kind ?? '') && !parts.some(({ kind }) => /repeat|unknown/.test(kind)))
        break
    }
    if (parts.some(({ kind }) => kind === 'repeat') && matchAt(LIMIT, text, end))
      parts.push({ ...UNKNOWN, lead: '' })
    return parts.length > 0 ? { index, end, parts } : undefined
  }

  return { phraseAt, isClosed }
}

const plain = (text: string) => text.replace(/[^\S\n]/g, ' ')

/** Reads a text that is one phrase and nothing else. */
export function readPhrase(given: string, context: Context): Schedule | undefined {
  const whole = { ...context, isWhole: true }
  // Here a number after a spelled day and month can only be a year.
  const text = plain(given)
    .trim()
    .replace(new RegExp(String.raw`^((?:\d\d? (?:${MONTH})|(?:${MONTH})\.? \d\d?),? )(\d\d)$`, 'i'), '$120$2')
  const phrase = createScanner(text, whole).phraseAt(0)
  return phrase?.end === text.length ? scheduleOf(phrase.parts, whole) : undefined
}

export const scheduleOfPhrases = (phrases: Phrase[], context: Context) =>
  phrases.length > 0
    ? scheduleOf(
        phrases.flatMap(({ parts }) => parts),
        context,
      )
    : undefined

/** The phrases that give a line its schedule: the last that can be read, and any before it that complete it. */
export function findPhrases(line: string, context: Context): Phrase[] {
  const text = plain(line)
  const { phraseAt, isClosed } = createScanner(text, context)
  const phrases: Phrase[] = []
  let reached = 0
  for (const { index } of text.matchAll(/(?<=^|[\s\0(])[^\s\0(]/g)) {
    const before = text.slice(0, index)
    if (
      index < reached ||
      (/\d/.test(text.charAt(index)) &&
        LABEL.test(before) &&
        !/^[\d:.]+ ?[ap]m|^\d+:/i.test(text.slice(index)))
    )
      continue
    const phrase = phraseAt(index)
    if (!phrase) continue
    reached = phrase.end
    const isLed =
      !!phrase.parts[0]?.lead || /^(in|every|each|today|tomorrow|tonight)\b/i.test(text.slice(index))
    // "Check in Friday" is a date, but "in March 5 people come" and "in 25:00" are not.
    const isAfterVerb =
      /\bin +$/i.test(before) && !/\d/.test(text.charAt(index)) && !matchAt(STARTS_WITH_MONTH, text, index)
    const describes =
      DESCRIBES.test(before) &&
      !isAfterVerb &&
      (!isLed || /(after|since|than|of|not|except) +$/i.test(before))
    phrases.push(describes ? { ...phrase, parts: [{ ...UNKNOWN, lead: '' }] } : phrase)
  }

  let chosen: Phrase[] = []
  for (const phrase of phrases.toReversed()) {
    // In "Move Monday meeting to Friday", Monday only names the meeting.
    const isAdjective =
      phrase !== phrases.at(-1) &&
      phrase.index > 0 &&
      phrase.parts.length === 1 &&
      phrase.parts[0]?.kind === 'weekday' &&
      !phrase.parts[0].lead &&
      !isClosed(phrase.end)
    const hasTwoDays =
      [phrase, ...chosen].filter(({ parts }) => parts.some(({ kind }) => /day$/.test(kind))).length > 1
    if (
      !isAdjective &&
      !hasTwoDays &&
      scheduleOfPhrases([phrase], context) &&
      scheduleOfPhrases([phrase, ...chosen], context)
    )
      chosen = [phrase, ...chosen]
  }
  return chosen
}
