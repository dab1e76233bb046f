const DAY_MS = 86_400_000
const NEAR_DAYS = new Map([
  [-1, 'Yesterday'],
  [0, 'Today'],
  [1, 'Tomorrow'],
])

const isDay = (due: string) => !due.includes('T')

/** An instant as this device's clock shows it: "2027-03-01T09:00". */
export const localText = (date: Date) =>
  new Date(date.getTime() - date.getTimezoneOffset() * 60_000).toISOString().slice(0, 16)

/** Splits a due value into local day and time. A plain date is not converted, so it is the same in every time zone. */
export function partsOf(due: string | null): { day: string; time: string } {
  const [day = '', time = ''] = (due && !isDay(due) ? localText(new Date(due)) : (due ?? '')).split('T')
  return { day, time }
}

export function dueOf(day: string, time: string): string | null {
  if (!day) return null
  return time ? new Date(`${day}T${time}`).toJSON() : day
}

export const todayAt = (now: Date) => localText(now).slice(0, 10)

export const addDays = (day: string, count: number) =>
  new Date(Date.parse(day) + count * DAY_MS).toJSON().slice(0, 10)

/** One formatter for each set of options, since making one is slow. */
const formats = new Map<string, Intl.DateTimeFormat>()

export function formatDay(day: string, options: Intl.DateTimeFormatOptions, locale?: string): string {
  const key = JSON.stringify([options, locale])
  const format = formats.get(key) ?? new Intl.DateTimeFormat(locale, { timeZone: 'UTC', ...options })
  formats.set(key, format)
  return format.format(new Date(day))
}

export function isOverdue(due: string, now: Date): boolean {
  return isDay(due) ? due < todayAt(now) : new Date(due) < now
}

export function describeDue(due: string, now: Date): string {
  const [{ day, time }, today] = [partsOf(due), todayAt(now)]
  const year = day.slice(0, 4) === today.slice(0, 4) ? undefined : 'numeric'
  const date =
    NEAR_DAYS.get((Date.parse(day) - Date.parse(today)) / DAY_MS) ??
    formatDay(day, { year, month: 'short', day: 'numeric' })
  return isDay(due) ? date : `${date}, ${formatDay(`${day}T${time}Z`, { timeStyle: 'short' })}`
}
