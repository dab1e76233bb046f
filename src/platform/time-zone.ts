const DAY_MS = 86_400_000

const formatOf = (timeZone: string) => new Intl.DateTimeFormat('en', { timeZone, timeZoneName: 'longOffset' })

export function isTimeZone(name: string): boolean {
  try {
    return !!formatOf(name)
  } catch {
    return false
  }
}

/** The offset at the end of a text, such as -08:00, in milliseconds; 0 if there is none. */
export function offsetIn(text: string): number {
  const [, sign, hours = 0, minutes = 0, seconds = 0] = /([+-])(\d\d):(\d\d)(?::(\d\d))?$/.exec(text) ?? []
  return (sign === '-' ? -1000 : 1000) * (Number(hours) * 3600 + Number(minutes) * 60 + Number(seconds))
}

/** How far a zone's clocks are ahead of UTC at an instant. */
export const offsetAt = (timeZone: string, ms: number) => offsetIn(formatOf(timeZone).format(ms))

/** The first instant of a day in a zone, given that day's first instant in UTC. The clocks may skip or repeat midnight. */
export function startOfDay(timeZone: string, dayMs: number): number {
  const candidates = [dayMs - DAY_MS, dayMs + DAY_MS].map((near) => dayMs - offsetAt(timeZone, near))
  const within = candidates.filter((ms) => ms + offsetAt(timeZone, ms) >= dayMs)
  return within.length > 0 ? Math.min(...within) : Math.max(...candidates)
}
