// Cuts an iCalendar file into its components as it arrives. Each property is parsed once, on its own, so that
// no file has to fit in memory, and a bad line does not affect the others.

import { excerpt } from './bounds.ts'
import { type Property, readProperty } from './ical-property.ts'
import { type Line, linesOf, MAX_PIECE_CHARACTERS } from './lines.ts'
import { type Source, unreadable } from './task.ts'

const MAX_DEPTH = 8
const USED_COMPONENTS = ['VTODO', 'VTIMEZONE']
const EMBEDDED = /^ATTACH;[^:]*BASE64/i

export interface Component {
  name: string
  row: number
  /** By their names. Only tasks and zones, and what lies inside them, have any. */
  properties: Map<string, Property[]>
  children: Component[]
  /** The name of the calendar that it is in. */
  calendar?: string
}

export const propertiesOf = ({ properties }: Component, name: string) => properties.get(name) ?? []

export const propertyOf = (component: Component, name: string) =>
  propertiesOf(component, name)[0]?.values.join(',') ?? ''

async function* unfolded(source: Source): AsyncGenerator<Line[]> {
  let open: Line | undefined
  let isEmbedded = false
  for await (const lines of linesOf(source)) {
    const whole: Line[] = []
    for (const line of lines) {
      if (open && /^[ \t]/.test(line.text)) {
        // Embedded files are skipped. Only a line's start is tested, since a regex copies a concatenated string.
        if (open.text.length < 300) isEmbedded ||= EMBEDDED.test(open.text)
        if (!isEmbedded) open.text += line.text.slice(1)
        if (open.text.length > MAX_PIECE_CHARACTERS)
          throw unreadable(`has more than 1 MiB in line ${open.row}`)
        continue
      }
      if (open) whole.push(open)
      open = line
      isEmbedded = EMBEDDED.test(line.text)
    }
    yield whole
  }
  if (open) yield [open]
}

/** The components directly inside each calendar. */
export async function* componentsOf(source: Source): AsyncGenerator<Component> {
  const open: Component[] = []
  let [length, calendarName] = [0, '']
  for await (const lines of unfolded(source)) {
    for (const { row, text } of lines) {
      await source.pause()
      const name = /^[\w-]+(?=[:;])/.exec(text)?.[0].toUpperCase() ?? ''
      const [calendar, inner] = [open[0], open.at(-1)]
      const subject = () =>
        text
          .slice(name.length + 1)
          .trim()
          .toUpperCase()
      length = open.length > 1 ? length + text.length : 0
      if (length > MAX_PIECE_CHARACTERS || open.length > MAX_DEPTH)
        throw unreadable(`has too large an entry at line ${row}`)

      if (name === 'BEGIN' && (calendar || subject() === 'VCALENDAR'))
        open.push({ name: subject(), row, properties: new Map(), children: [] })
      else if (!inner || !calendar) {
        if (text.trim()) throw unreadable(`has text outside a calendar in line ${row}`)
      } else if (name === 'END') {
        if (open.pop()?.name !== subject())
          throw unreadable(`does not end ${excerpt(inner.name)} of line ${inner.row} before line ${row}`)
        if (open.length === 0) calendarName = ''
        else if (open.length === 1) yield { ...inner, calendar: calendarName }
        else open.at(-1)?.children.push(inner)
      } else if (USED_COMPONENTS.includes(open[1]?.name ?? '')) {
        const property = readProperty(name, text, row)
        inner.properties.get(name)?.push(property) ?? inner.properties.set(name, [property])
      } else if (inner === calendar && name === 'X-WR-CALNAME')
        calendarName = readProperty(name, text, row).values.join().trim()
    }
  }
  if (open.length > 0) throw unreadable('is cut short: it does not end with END:VCALENDAR')
}
