// The many ways to write a repeat, brought to the few that `repeatOfWords` knows.

import { repeatOfWords } from '../repeat-words.ts'
import { DAY_MS, numbersOf, weekdayOn } from './calendar.ts'
import {
  COUNT,
  type Context,
  countOf,
  type Found,
  MONTH,
  matchAt,
  NTH,
  NUMBER_WORD,
  type Repeat,
  type Rule,
  readingsAt,
  UNIT,
  UNKNOWN,
  WEEKDAY,
  weekdayOf,
  words,
} from './grammar.ts'
import { PERIOD, periodOf } from './times.ts'

const MAX_WORDS = 14
const CODES = ['MO', 'TU', 'WE', 'TH', 'FR', 'SA', 'SU']
const NAMES = ['mon', 'tue', 'wed', 'thu', 'fri', 'sat', 'sun']
/** Eight years, the longest gap between two 29 Februaries. */
const MAX_DAYS_AHEAD = 8 * 366
const DAY = String.raw`\b(?:${WEEKDAY})s?\b`
const POSITION = String.raw`\b(?:first|second|third|fourth|last|\d\d?${NTH})\b`
const PLURAL = '(?:(?:mon|tues|wednes|thurs|fri|satur|sun|week|work)days|weekends)'
const ADVERB = '(?:bi-?)?(?:weekly|annually)|daily|nightly|everyday|fortnightly|monthly|quarterly|yearly'
const START = new RegExp(
  String.raw`(?:every!?|each|ev|once|${ADVERB}|${PLURAL}|(?:the )?${POSITION}(?=.{0,30} (?:each|every) month))(?![\w-])`,
  'iy',
)

/** "Every eight" is not the 8th. */
const ENDS_IN_COUNT = new RegExp(` (?:${NUMBER_WORD})$`, 'i')

function spanOfDays(_: string, first: string, last: string): string {
  const length = ((weekdayOf(last) - weekdayOf(first) + 7) % 7) + 1
  return Array.from({ length }, (_, ahead) => NAMES[(weekdayOf(first) + ahead) % 7]).join(', ')
}

const all = (pattern: string) => new RegExp(pattern, 'g')
const SPELLINGS: [RegExp, (typed: string, ...groups: string[]) => string][] = [
  [/\s+/g, () => ' '],
  [all(String.raw`\b(?:${NUMBER_WORD})\b`), (word) => `${countOf(word)}`],
  [/^once (?:an?|per|every) /, () => 'every '],
  [/^bi-?weekly/, () => 'fortnightly'],
  [/\b(?:(\d+) )?fortnights?\b/, (_, count = '1') => `${2 * Number(count)} weeks`],
  [/ (?:second|2nd) (?=(?:day|week|month|year)\b)/, () => ' other '],
  [/ single /, () => ' '],
  [/ working day/, () => ' workday'],
  [/\bweds\b/, () => 'wed'],
  [all(`^(?=${PLURAL})`), () => 'every '],
  [
    all(`^(?:the )?(${POSITION}.*) (?:of )?(?:each|every) month$`),
    (_, days = '') => `every ${days.replace(/ of$/, '')}`,
  ],
  [all(`(${DAY})(?: ?[-–] ?| to | through | thru )(${DAY})`), spanOfDays],
  [/ ?[&+/] ?/g, () => ' and '],
  [all(`(${DAY}) (?=${DAY})`), (_, day) => `${day}, `],
  [all(`(?<=(?:week|month|year)(?:s|ly)?|fortnightly),? (?=${DAY})`), () => ' on '],
]
const POSITIONS_OF_DAY = new RegExp(
  `^every (?:month on )?(?:the )?(${POSITION}) and (?:the )?(${POSITION}) (${DAY})(?: of the month)?$`,
)
const EXCEPT = / (?:except|but|but not)(?: on)? (?!not|on)/

/** The rule for a whole phrase, with no time or dates in it. */
export function repeatOf(phrase: string): Repeat | undefined {
  const text = SPELLINGS.reduce(
    (text, [pattern, spell]) => text.replace(pattern, spell),
    phrase.toLowerCase().trim(),
  )
  const daysOf = (words: string) => repeatOfWords(words)?.rule.split('BYDAY=')[1]?.split(',')

  const [, first, second, weekday] = POSITIONS_OF_DAY.exec(text) ?? []
  if (weekday) {
    const days = [first, second].map((position) => daysOf(`every ${position} ${weekday}`))
    return days.every(Boolean) ? { rule: `FREQ=MONTHLY;BYDAY=${days.join()}`, from: 'due' } : undefined
  }
  const [usual = '', exception, more] = text.split(EXCEPT)
  const repeat = repeatOfWords(usual)
  if (!exception || !repeat) return repeat
  const days = repeat.rule === 'FREQ=DAILY' ? CODES : /WEEKLY;BYDAY/.test(repeat.rule) ? daysOf(usual) : []
  const skipped = daysOf(`every week on ${exception}`)
  const left = skipped && days?.filter((day) => !skipped.includes(day))
  return left?.length && !more ? { ...repeat, rule: `FREQ=WEEKLY;BYDAY=${left.join()}` } : undefined
}

/** A rule's first day from `start` on, whatever its interval, or NaN. The server computes the later ones. */
export function firstDayOf(rule: string, start: number): number {
  const [weekdays, numbers, months] = ['BYDAY', 'BYMONTHDAY', 'BYMONTH'].map((name) =>
    rule.split(`${name}=`)[1]?.split(';')[0]?.split(','),
  )
  const allows = (list: string[] | undefined, ...candidates: unknown[]) =>
    !list || candidates.some((one) => list.includes(`${one}`))

  for (let day = start; day < start + MAX_DAYS_AHEAD * DAY_MS; day += DAY_MS) {
    const { month, number } = numbersOf(day)
    if (!allows(months, month)) continue
    const code = CODES[weekdayOn(day)]
    const endsIn = (days: number) => numbersOf(day + days * DAY_MS).month !== month
    // A month that is too short gives its last day, as it does on the server.
    const missing =
      endsIn(1) && !months ? [31, numbers?.length === 1 && Math.max(number, Number(numbers[0]))] : []
    if (
      allows(numbers, number, endsIn(1) && -1, ...missing.filter((one) => Number(one) >= number)) &&
      allows(weekdays, code, `${Math.ceil(number / 7)}${code}`, endsIn(7) && `-1${code}`)
    )
      return day
  }
  return Number.NaN
}

const RULES: Rule[] = [
  [words`(?:every!?|each) (?:${COUNT}) (?:or|to) (?:${COUNT}) (?:hours|minutes|${UNIT})`, () => UNKNOWN],
  [
    words`(every!?|each|ev)( other)? (${PERIOD})|nightly`,
    ([every, other, name]) => ({
      kind: 'repeat',
      value: 0,
      words: `${every || 'every'}${other} day`,
      period: periodOf(name || 'night'),
      isOpen: !every,
    }),
  ],
  [
    words`(?:twice|thrice|(?:${COUNT}) ?(?:times|x)) (?:(?:an?|per|each|every) (?:${UNIT}|hour)|${ADVERB})`,
    () => UNKNOWN,
  ],
  [
    words`for (?:the next )?(${COUNT}) (${UNIT})`,
    ([count = '', unit]) => ({ kind: 'length', value: countOf(count), unit, isWeak: true }),
  ],
  [
    words`(?:for )?(\d{1,3}|${NUMBER_WORD}) times`,
    ([count = '']) => ({ kind: 'count', value: countOf(count), isWeak: true }),
  ],
]

const OTHERS: Rule[] = [
  [
    words`(?:every!?|each) (?:(?:[\d.–-]+|other|few|half(?: an)?|couple of|${NUMBER_WORD}) ?)?(?:(?:hour|hr|h|minute|min|second)s?|${UNIT}|${MONTH})|hourly|(?:bi|semi)-?(?:monthly|annually)`,
    () => UNKNOWN,
  ],
]

export function* repeatsAt(text: string, index: number, context: Context): Generator<Found> {
  yield* readingsAt(RULES, text, index, context)
  if (matchAt(START, text, index)) {
    const rest = text.slice(index).split('\0')[0] ?? ''
    const ends = [...rest.matchAll(/[^\s,.;:?)](?=[,.;:!?)]*(?:\s|$))/g)].slice(0, MAX_WORDS)
    for (const { index: last } of ends.reverse()) {
      const words = rest.slice(0, last + 1).replace(/!+$/, '')
      // "Weekly report", "every 2nd page" and "every last episode" are titles.
      const isOpen = /^\S+$|(\d|\dst|\dnd|\drd|\dth|first|third|fourth|last|quarter| sun| sat)$/i.test(words)
      if (!ENDS_IN_COUNT.test(words) && repeatOf(words))
        yield { kind: 'repeat', value: 0, words, isOpen, end: index + words.length }
    }
  }
  yield* readingsAt(OTHERS, text, index, context)
}
