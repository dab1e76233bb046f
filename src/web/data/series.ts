import type { Recurrence } from './api.ts'

const WEEKDAYS = ['SU', 'MO', 'TU', 'WE', 'TH', 'FR', 'SA']

/** The due day in the repeat's own zone, as a date whose UTC fields hold it. */
const dayIn = (timeZone: string, due: string) =>
  new Date(due.includes('T') ? new Date(due).toLocaleDateString('sv', { timeZone }) : due)

/** How a part of a rule names a day, in the style of its item `like`: "TU", "2TU" or "-1TU", and "15" or "-1". */
function itemFor(part: string, date: Date, like: string): string {
  const [month, day] = [date.getUTCMonth() + 1, date.getUTCDate()]
  const daysLeft = new Date(Date.UTC(date.getUTCFullYear(), month, 0)).getUTCDate() - day
  const isFromEnd = like.startsWith('-')
  if (part === 'BYMONTH') return `${month}`
  if (part === 'BYMONTHDAY') return `${isFromEnd && daysLeft === 0 ? -1 : day}`
  // Not every month has a fifth of each weekday.
  const week = day > 28 || (isFromEnd && daysLeft < 7) ? -1 : Math.ceil(day / 7)
  return `${like.length > 2 ? week : ''}${WEEKDAYS[date.getUTCDay()]}`
}

/**
 * The repeat after a move "from now on". A rule that names its days would lead back to them, so the day that was
 * left gives way to the new one: every Monday becomes every Tuesday.
 */
export function movedRepeat(recurrence: Recurrence, from: string, to: string): Recurrence {
  const { rule, timeZone } = recurrence
  // These count positions in a set or in a year, which no single day can stand for.
  const countsInYear = rule.includes('YEARLY') && !rule.includes('BYMONTH=') && /BYDAY=-?\d/.test(rule)
  if (countsInYear || rule.includes('BYSETPOS')) return recurrence
  const [left, reached] = [dayIn(timeZone, from), dayIn(timeZone, to)]
  const moved = rule.replace(/(BYDAY|BYMONTHDAY|BYMONTH)=([^;]+)/g, (whole, part: string, list: string) => {
    const items = list.split(',')
    if (items.some((item) => item === itemFor(part, reached, item))) return whole
    const isLeft = (item: string) => items.length === 1 || item === itemFor(part, left, item)
    return `${part}=${items.map((item) => (isLeft(item) ? itemFor(part, reached, item) : item))}`
  })
  return { ...recurrence, rule: moved }
}
