// Joins the parts of a phrase into one schedule, or refuses them all.

import { addUnits, DAY_MS, dayOf, MINUTE_MS, numbersOf, textOfDay, weekdayOn } from './calendar.ts'
import type { Context, Meaning, Repeat } from './grammar.ts'
import { firstDayOf, repeatOf } from './repeats.ts'
import { likelyTime } from './times.ts'

export interface Part extends Meaning {
  /** The words that lead up to it, such as "starting on", in lower case. */
  lead: string
}

export interface Schedule {
  /** The wall clock at which it is first due, in milliseconds as if it were UTC. */
  wall: number
  hasTime: boolean
  /** False if the words give only a time, and the day is the next that has it. */
  hasDay: boolean
  /** The zone of `wall`, if the words name one. */
  zone?: string
  /** For "in 2 hours", the milliseconds from now, which hold across a change of the clocks. */
  delay?: number
  /** The end of a span such as "2-3pm", in minutes since midnight. */
  endTime?: number
  repeat?: Repeat
}

type Parts = Partial<Record<Meaning['kind'], Part>>

const MAX_INTERVAL = 999

/** The rule of a repeat with its end, and its first day. */
function seriesOf(parts: Parts, start: Part | undefined, earliest: number, today: number) {
  const { repeat: { words = '' } = {}, until, length, count } = parts
  // In "monthly 15th" and "June 3 every year" the day belongs to the rule.
  const named = start?.words && !/start|from|begin/.test(start.lead) && repeatOf(`${words} on ${start.words}`)
  const repeat = named || repeatOf(words)
  if (!repeat || [until, length, count].filter(Boolean).length > 1) return undefined
  // A plain "weekly" counts from today even if its time has passed.
  const from = start && !named ? start.value : /DAILY|BY/.test(repeat.rule) ? earliest : today
  const day = firstDayOf(repeat.rule, from)
  const last = length ? addUnits(day, length.value, length.unit ?? '') - DAY_MS : until?.value
  if (
    Number.isNaN(day) ||
    (last ?? day) < day ||
    (count && !(count.value > 0 && count.value <= MAX_INTERVAL))
  )
    return undefined
  const end = last ? `;UNTIL=${textOfDay(last).replaceAll('-', '')}` : count ? `;COUNT=${count.value}` : ''
  return { day, repeat: { ...repeat, rule: repeat.rule + end } }
}

export function scheduleOf(given: Part[], { now, isRecord }: Context): Schedule | undefined {
  const parts: Parts = Object.fromEntries(given.map((part) => [part.kind, part]))
  if (Object.keys(parts).length < given.length || given.some(({ value }) => Number.isNaN(value)))
    return undefined
  const { weekday, time, delay, repeat, until } = parts
  if (delay) {
    const ms = delay.value * MINUTE_MS
    return given.length > 1 ? undefined : { wall: now + ms, hasTime: true, hasDay: true, delay: ms }
  }
  if (parts.day && weekday && weekdayOn(parts.day.value) !== weekdayOn(weekday.value)) return undefined
  let start = parts.day ?? weekday
  if (!repeat) {
    // "Wait until Friday" is due then, but "from Monday to Friday" and "the email from Monday" are not.
    if (parts.length || parts.count || start?.lead === 'from' || (until && (start || until.lead === 'to')))
      return undefined
    start ??= until
  }

  const today = dayOf(now)
  const period = parts.period?.value ?? given.find((part) => part.period)?.period
  const minutes = time ? likelyTime(time, period) : period
  // "Tonight at 1" is in the small hours of the next day.
  const overnight = !repeat && start && period === 22 * 60 && (minutes ?? period) < 5 * 60 ? DAY_MS : 0
  const clock = (minutes ?? 0) * MINUTE_MS + overnight
  const hasPassed = minutes !== undefined && !time?.zone && today + clock < now
  const earliest = hasPassed && !isRecord ? today + DAY_MS : today

  const series = repeat && seriesOf(parts, start, earliest, today)
  if (repeat && !series) return undefined
  let day = series?.day ?? start?.value ?? earliest
  if (!repeat && start === weekday && day < earliest) day += 7 * DAY_MS
  if (numbersOf(day).year > 9999) return undefined
  // "This morning", typed at ten, is not overdue yet.
  const hasTime = minutes !== undefined && !(day < earliest && day === today && !time && !repeat)
  const endTime = time?.endTime
  return {
    wall: day + (hasTime ? clock : 0),
    hasTime,
    hasDay: !!(start ?? repeat),
    zone: time?.zone,
    endTime:
      endTime !== undefined &&
      endTime < 12 * 60 &&
      endTime + 12 * 60 > (minutes ?? 0) &&
      endTime < (minutes ?? 0)
        ? endTime + 12 * 60
        : endTime,
    repeat: series?.repeat,
  }
}
