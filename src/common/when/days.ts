// Days as people write them in English. Only those in figures alone depend on the locale.

import { monthOf } from '../repeat-words.ts'
import {
  addMonths,
  addUnits,
  DAY_MS,
  dayAt,
  dayOf,
  lastDayOf,
  nextWeekday,
  numbersOf,
  weekdayOn,
} from './calendar.ts'
import {
  COUNT,
  type Context,
  countOf,
  type Found,
  type Meaning,
  MONTH,
  matchAt,
  NTH,
  type Rule,
  readingsAt,
  UNIT,
  UNKNOWN,
  WEEKDAY,
  weekdayOf,
  words,
} from './grammar.ts'

const POSITIONS = ['first', 'second', 'third', 'fourth']
const YEAR = String.raw`(?:,? ((?:19|20)\d\d))?`
const NOT_A_TIME = String.raw`(?! ?[ap]\.?m\b| o['’]?clock)`
const SOME_MONTH = `(${MONTH}|(?:the |this |next )?month)`
/** Eight years are the longest gap between two 29 Februaries. */
const YEARS_AHEAD = [0, 1, 2, 3, 4, 5, 6, 7, 8]

const day = (value: number, more?: Partial<Meaning>): Meaning => ({ kind: 'day', value, ...more })
const firstFrom = (today: number, days: number[]) => days.find((one) => one >= today) ?? Number.NaN
const inWeek = (now: number, weeks: number, weekday: number) =>
  dayOf(now) + (weeks * 7 + weekday - weekdayOn(now)) * DAY_MS

/** A date with no year is the next such day. In a record it is the nearest, which may be overdue. */
function dateOf(
  yearText: string,
  month: number,
  number: number,
  { now, isRecord, isWhole }: Context,
): number {
  const [today, { year }] = [dayOf(now), numbersOf(now)]
  if (yearText) {
    const named = Number(yearText) + (yearText.length === 2 ? 2000 : 0)
    // In a title, a date in a past year says what the todo is about.
    return named < year && !isWhole ? Number.NaN : dayAt(named, month, number)
  }
  const from = isRecord ? today - 182 * DAY_MS : today
  return firstFrom(
    from,
    [-1, ...YEARS_AHEAD].map((ahead) => dayAt(year + ahead, month, number)),
  )
}

const spelled = (year: string, month: string, number: string, context: Context, isOpen = false) =>
  day(dateOf(year, monthOf(month), Number(number), context), {
    isOpen,
    words: year ? '' : `${month} ${number}`,
  })

function numeric([first = '', second = '', year = '']: string[], context: Context): number {
  const [dmy, mdy] = [dateOf(year, +second, +first, context), dateOf(year, +first, +second, context)]
  if (Number.isNaN(dmy)) return mdy
  return Number.isNaN(mdy) || dmy === mdy ? dmy : context.order ? { dmy, mdy }[context.order] : Number.NaN
}

/** The first day from today on that `pick` gives for a month of this name, or for "next month" or "the month". */
function inMonth(name: string, now: number, pick: (year: number, month: number) => number): number {
  const months = Array.from({ length: 13 }, (_, ahead) => numbersOf(addMonths(dayOf(now), ahead))).filter(
    ({ month }, ahead) =>
      /^(this|next)/.test(name) ? ahead === Number(name[0] === 'n') : [0, month].includes(monthOf(name)),
  )
  return firstFrom(
    dayOf(now),
    months.map(({ year, month }) => pick(year, month)),
  )
}

const RULES: Rule[] = [
  // A todo has one day, so a span of days is left as it is.
  [words`(?:${MONTH})\.? \d\d?${NTH}?(?: ?[-–/&] ?| to | or | and )\d\d?${NTH}?${NOT_A_TIME}`, () => UNKNOWN],
  [words`(?:the )?\d\d?${NTH}?(?:[-–/]| to | or | and )\d\d?${NTH}? (?:of )?(?:${MONTH})`, () => UNKNOWN],
  [words`(?:${WEEKDAY})(?:[-–/](?:${WEEKDAY}))+|(?:in|during) (?:${MONTH})`, () => UNKNOWN],
  [words`today`, (_, { now }) => day(dayOf(now))],
  [words`tonight`, (_, { now }) => day(dayOf(now), { period: 22 * 60 })],
  [
    words`(?:tomorrow|tomorow|tommorr?ow|tmrw?)( week)?`,
    ([week], { now }) => day(dayOf(now) + (week ? 8 : 1) * DAY_MS),
  ],
  [
    words`tod|tom`,
    (_, { now, isWhole }, typed) => isWhole && day(dayOf(now) + (/m/i.test(typed) ? DAY_MS : 0)),
  ],
  [words`yesterday`, (_, { now, isWhole }) => (isWhole ? day(dayOf(now) - DAY_MS) : UNKNOWN)],
  [
    words`(?:in|within) (${COUNT}) (${UNIT})(?:(?: and|,)? (${COUNT}) (${UNIT}))?(?:['’]?s? time)?(?! or (?:two|so)| and a half)`,
    ([count = '', unit = '', more = '', small], { now }) =>
      day(addUnits(addUnits(dayOf(now), countOf(count), unit), countOf(more), small || 'day')),
  ],
  [
    words`(${COUNT}) (${UNIT}) from now`,
    ([count = '', unit = ''], { now }) => day(addUnits(dayOf(now), countOf(count), unit)),
  ],
  [
    words`(?:the )?(week|month|year|${WEEKDAY}) after next`,
    ([unit = ''], { now }) =>
      day(/^(week|month|year)$/.test(unit) ? addUnits(dayOf(now), 2, unit) : inWeek(now, 2, weekdayOf(unit))),
  ],
  [
    words`(this|next) week,? (?:on )?(${WEEKDAY})|(${WEEKDAY}),? (?:of )?(this|next) week`,
    ([which, name, nameFirst = '', whichLast], { now }) =>
      day(inWeek(now, Number((which || whichLast) === 'next'), weekdayOf(name || nameFirst))),
  ],
  [
    words`next (${WEEKDAY})`,
    ([name = ''], { now }) => ({ kind: 'weekday', value: inWeek(now, 1, weekdayOf(name)) }),
  ],
  [
    words`(${WEEKDAY}) week`,
    ([name = ''], { now }) => day(nextWeekday(dayOf(now), weekdayOf(name)) + 7 * DAY_MS, { isOpen: true }),
  ],
  [
    words`(?:the )?(first|second|third|fourth|last|[1-4]${NTH}) (${WEEKDAY}) (?:of|in) ${SOME_MONTH}`,
    ([position = '', name = '', month = ''], { now }) => {
      const weeks = Number.parseInt(position, 10) - 1 || Math.max(0, POSITIONS.indexOf(position))
      const from = (year: number, month: number) =>
        position === 'last' ? lastDayOf(year, month) - 6 * DAY_MS : dayAt(year, month, 1 + weeks * 7)
      return day(inMonth(month, now, (year, month) => nextWeekday(from(year, month), weekdayOf(name))))
    },
  ],
  [
    words`(?:the )?(?:(end|last day)|start|beginning|first(?: day)?) of ${SOME_MONTH}(?! \d+\b(?!:)${NOT_A_TIME})`,
    ([isEnd, month = ''], { now }) =>
      day(inMonth(month, now, isEnd ? lastDayOf : (year, month) => dayAt(year, month, 1)), { isOpen: true }),
  ],
  [
    words`(?:the )?end of (?:the |this |(next) )?(day|week|year)`,
    ([next, unit], { now }) => {
      const friday = next ? inWeek(now, 1, 4) : nextWeekday(dayOf(now), 4)
      const other =
        unit === 'day'
          ? dayOf(now) + (next ? DAY_MS : 0)
          : dayAt(numbersOf(now).year + (next ? 1 : 0), 12, 31)
      return day(unit === 'week' ? friday : other, { isOpen: true })
    },
  ],
  [words`next (week|month|year)`, ([unit = ''], { now }) => day(addUnits(dayOf(now), 1, unit))],
  [
    words`(this|next|(?:over )?the) weekend`,
    ([which], { now }) =>
      day(which === 'next' ? inWeek(now, 1, 5) : Math.max(dayOf(now), inWeek(now, 0, 5)), {
        isOpen: true,
        isWeak: which === 'the',
      }),
  ],
  [words`this (?:week|month|year)|last (?:week|month|year|night|${WEEKDAY})`, () => UNKNOWN],
  [
    words`(\d{4})[-/.](\d\d?)[-/.](\d\d?)`,
    ([year = '', month, number], context) => day(dateOf(year, Number(month), Number(number), context)),
  ],
  // In "Buy 2 March tickets" the number counts them.
  [
    words`(?<!\b(?:on|by|due|until|from|starting|${WEEKDAY}),? )\d\d? (?:${MONTH})(?= [a-z]{2,}[^\Wsuiy]s\b)`,
    () => UNKNOWN,
  ],
  // "15 Jan 27" may be a day of 2027, or a 15 in the title and the 27th.
  [
    words`(?<!\bat )\d\d? (?:${MONTH}) (\d\d)(?=$|[\0,)]|\.(?!\d)| (?:at |@|\d)| *[\0#])`,
    ([year], { now, isWhole }) =>
      !isWhole && [0, 1].includes(Number(year) - (numbersOf(now).year % 100)) && UNKNOWN,
  ],
  // In "Room 12 Dec 29" the 12 is the title's, and in "20 March 15 people" the 15 is.
  [
    words`(the )?(\d\d?)(${NTH}|\.)?(?: of | |-)?(${MONTH})(?:(?:\.?,? |-)((?:19|20)\d\d))?(?!\.? \d\d?${NTH}?(?:$|[\0,)]|\.(?!\d)| (?:at |@|\d)| *[\0#]))`,
    ([, number = '', nth, month = '', year = ''], context, typed) =>
      spelled(year, month, number, context, !nth && /(may|march)$/.test(typed)),
  ],
  [
    words`(${MONTH})\.? ?(?:the )?(\d\d?)${NTH}?${NOT_A_TIME}${YEAR}`,
    ([month = '', number = '', year = ''], context, typed) =>
      spelled(year, month, number, context, /^(may|march) +\d+$/.test(typed)),
  ],
  [
    words`(\d\d?)([-/.])(\d\d?)\2(\d\d|\d{4})`,
    // "10.11.12" is more often a version.
    ([first = '', mark, second = '', year = ''], context) =>
      day(numeric([first, second, year], context), { isWeak: mark !== '/' && year.length === 2 }),
  ],
  [
    words`(\d\d?)(?:/(\d\d?)|\.(\d\d?)(\.)?)`,
    ([first = '', second, dotted = '', dot], context, typed) => {
      const value = numeric([first, second || dotted], context)
      // Fractions, prices and "24/7" are no dates.
      if (Number.isNaN(value) || typed === '24/7' || (dotted && !dot && !context.isWhole)) return
      // Where the month comes first, no one writes "12.1.", so its order is unknown.
      if (dotted && !context.isWhole && context.order !== 'dmy') return UNKNOWN
      return day(value, {
        isOpen: true,
        isWeak: /^(1\/[2348]|2\/3|3\/[48]|[57]\/8|\d\.\d\d?\.|\d+\.\d\.)$/.test(typed),
      })
    },
  ],
  [
    words`(the )?(\d\d?)${NTH}(?: (?:of )?((?:the|this|next) month))?(?! of\b)`,
    ([the, number = '', month = ''], { now }) =>
      Number(number) <= 31 &&
      day(
        inMonth(month, now, (year, month) => dayAt(year, month, Number(number))),
        { isOpen: true, isWeak: !the && !month, words: month ? '' : number },
      ),
  ],
  [
    words`(?<!\bthe )(?!(?<=\b(?:i|we|s?he|they|you|get|got) )(?:sat|wed|sun)\b)(?:this coming |this |coming )?(${WEEKDAY})(?:\.(?= \d))?`,
    ([name = ''], { now }, typed) => ({
      kind: 'weekday',
      value: nextWeekday(dayOf(now), weekdayOf(name)),
      words: name,
      // These are ordinary words too.
      isOpen: /^(sun|sat|wed|mon)$/i.test(typed),
    }),
  ],
]

const SHIFT = words`(?:in )?(?:the |(${COUNT}) )?(${UNIT}) (after|before|from)|(${COUNT}) weeks? on|(a|one) week`

export function* daysAt(text: string, index: number, context: Context): Generator<Found> {
  // "The day after tomorrow", "2 weeks before May 5", "a week on Friday".
  const shift = matchAt(SHIFT, text, index)
  if (shift) {
    const [typed, given, unit = 'week', direction, weeks] = shift
    const count = given ?? weeks ?? '1'
    const start = index + typed.length + 1
    const isPlain = given || direction?.toLowerCase() !== 'from'
    const steps = countOf(count.toLowerCase()) * (/before/i.test(direction ?? '') ? -1 : 1)
    for (const { value, end, isOpen, period } of isPlain ? readingsAt(RULES, text, start, context) : [])
      yield { ...day(addUnits(value, steps, unit.toLowerCase())), end, isOpen, period }
  }
  yield* readingsAt(RULES, text, index, context)
}
