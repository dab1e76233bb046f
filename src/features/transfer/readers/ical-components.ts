// Cuts an iCalendar file into its components as it arrives. The library reads one property at a time, so that
// no file has to fit in memory, and a bad line does not affect the others.

import ICAL from 'ical.js'
import { quote } from '../../../platform/text.ts'
import { type Line, linesOf, MAX_PIECE_CHARACTERS } from './lines.ts'
import { type Source, unreadable } from './task.ts'

const MAX_DEPTH = 8
const EMBEDDED = /^ATTACH;[^:]*BASE64/i

export interface Component {
  name: string
  row: number
  /** Unfolded lines, by the names of their properties. */
  lines: Map<string, string[]>
  children: Component[]
  /** The name of the calendar that it is in. */
  calendar?: string
}

export interface Property {
  parameters: Record<string, unknown>
  values: string[]
}

const unescaped = (text: string) =>
  text.replace(/\\([\\;,nN])/g, (_, character) => (/n/i.test(character) ? '\n' : character))

/** Parses the line as an X- property to get the raw value. The library would otherwise rewrite rules and dates. */
function parse(name: string, line: string): [Property['parameters'], string] {
  try {
    const [, parameters, , value] = ICAL.parse.property(
      `X-${line.replace(/;VALUE=[\w-]+/i, (type, at) => (at < line.indexOf(':') ? '' : type))}`,
    )
    return [parameters, value]
  } catch {
    return [{}, line.slice(Math.max(line.indexOf(':'), name.length) + 1)]
  }
}

export function propertiesOf({ lines }: Component, name: string): Property[] {
  return (lines.get(name) ?? []).map((line) => {
    const [parameters, value] = parse(name, line)
    return {
      parameters,
      values: (name === 'CATEGORIES' ? (value.match(/(?:\\.|[^,])+/g) ?? []) : [value]).map(unescaped),
    }
  })
}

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
  let length = 0
  for await (const lines of unfolded(source)) {
    for (const { row, text } of lines) {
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
        open.push({ name: subject(), row, lines: new Map(), children: [] })
      else if (!inner || !calendar) {
        if (text.trim()) throw unreadable(`has text outside a calendar in line ${row}`)
      } else if (name === 'END') {
        if (open.pop()?.name !== subject())
          throw unreadable(`does not end ${quote(inner.name, 40)} of line ${inner.row} before line ${row}`)
        if (open.length === 1) yield { ...inner, calendar: propertyOf(calendar, 'X-WR-CALNAME') }
        else open.at(-1)?.children.push(inner)
      } else if (inner !== calendar) inner.lines.get(name)?.push(text) ?? inner.lines.set(name, [text])
      else if (name === 'X-WR-CALNAME') inner.lines.set(name, [text])
    }
  }
  if (open.length > 0) throw unreadable('is cut short: it does not end with END:VCALENDAR')
}
