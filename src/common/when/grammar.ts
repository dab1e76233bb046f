// What the readers of days, times and repeats share. Each reads one part of a phrase, such as "Friday" or "5pm".

export interface Context {
  /** The wall clock, in milliseconds as if it were UTC. */
  now: number
  /** How to read 4/5. Without it, a numeric date counts only if it has one meaning. */
  order?: 'dmy' | 'mdy'
  /** The words were written earlier, as in an imported file, so they may name a day or a time that has passed. */
  isRecord?: boolean
  /** The text is meant to be a date and nothing else, so no word of it can belong to a title. */
  isWhole?: boolean
}

export interface Repeat {
  rule: string
  from: 'due' | 'completion'
}

export interface Meaning {
  /** `unknown` is about time but cannot be saved, such as "every 8 hours". It keeps its whole phrase in the title. */
  kind: 'day' | 'weekday' | 'time' | 'period' | 'delay' | 'repeat' | 'until' | 'length' | 'count' | 'unknown'
  /** A day, minutes or a count, by the kind. NaN if the words name none that exists. */
  value: number
  /** The next word may own it, as in "at 3 flats" or "weekly report". */
  isOpen?: boolean
  /** It counts only after a word such as "on", or after another part. */
  isWeak?: boolean
  /** The words that a repeat is made of, or that would name this day in one. */
  words?: string
  /** For a time that could be before or after noon. */
  isBare?: boolean
  endTime?: number
  zone?: string
  /** The part of the day that the words name as well, as "tonight" does, in minutes. */
  period?: number
  /** For a length, the unit of its value. */
  unit?: string
}

export type Found = Meaning & { end: number }

/** `read` gets the pattern's groups in lower case, with '' for one that is absent. */
export type Rule = [
  pattern: RegExp,
  read: (groups: string[], context: Context, typed: string) => Meaning | undefined | false,
]

export const UNKNOWN: Meaning = { kind: 'unknown', value: Number.NaN }

const NUMBERS = 'one two three four five six seven eight nine ten eleven twelve'.split(' ')
export const NUMBER_WORD = NUMBERS.join('|')
export const COUNT = String.raw`\d{1,3}|an?|a couple of|${NUMBER_WORD}`
export const UNIT = '(?:(?:business |working |work ?|week)?day|week|wk|fortnight|month|year|yr)s?'
export const WEEKDAY = '(?:mon|tues|wednes|thurs|fri|satur|sun)day|mon|tues?|weds?|thu(?:rs?)?|fri|sat|sun'
export const MONTH =
  'jan(?:uary)?|feb(?:ruary)?|mar(?:ch)?|apr(?:il)?|may|june?|july?|aug(?:ust)?|sep(?:t|tember)?|oct(?:ober)?|nov(?:ember)?|dec(?:ember)?'
export const NTH = '(?:st|nd|rd|th)'

export const countOf = (word: string) =>
  /^an?$/.test(word) ? 1 : word.includes('couple') ? 2 : NUMBERS.indexOf(word) + 1 || Number(word)

/** 0 for Monday. */
export const weekdayOf = (word: string) => 'mon tue wed thu fri sat sun'.indexOf(word.slice(0, 3)) / 4

const WORD_END = String.raw`(?=$|[\s\0)]|[,.;:!?]+(?![\p{L}\d])|,(?=\p{L}))`

/** A pattern that matches whole words at one place. A space in it stands for any number of them. */
export const words = (text: TemplateStringsArray, ...values: string[]) =>
  new RegExp(`(?:${String.raw(text, ...values).replaceAll(' ', '(?: +)')})${WORD_END}`, 'iuy')

export function matchAt(pattern: RegExp, text: string, index: number) {
  pattern.lastIndex = index
  return pattern.exec(text)
}

/** Every reading of the text at an index, in the order of the rules. */
export function* readingsAt(rules: Rule[], text: string, index: number, context: Context): Generator<Found> {
  for (const [pattern, read] of rules) {
    const match = matchAt(pattern, text, index)
    if (!match) continue
    const groups = match.slice(1).map((group = '') => group.toLowerCase())
    const meaning = read(groups, context, match[0])
    if (meaning) yield { ...meaning, end: index + match[0].length }
  }
}
