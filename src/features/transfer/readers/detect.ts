import { invalidField } from '../../../platform/http/validate.ts'
import { quote } from '../../../platform/text.ts'
import { excerpt } from './bounds.ts'
import { csvHeader } from './csv.ts'
import { type Format, unreadable } from './task.ts'
import { ticktickHeader } from './ticktick.ts'
import { todoistHeader } from './todoist.ts'

const ACCEPTED =
  "We take a Sidetracked export, Todoist's or TickTick's CSV, Google's Tasks.json, iCalendar, Taskwarrior's JSON, a CSV whose header names a title, and todo.txt with format=todotxt"

/** Files of other kinds, by their first bytes. */
const SIGNATURES: [RegExp, string][] = [
  [
    /^PK.*(\[Content_Types\]\.xml|opendocument|\.iwa)/s,
    'is a spreadsheet or document in a ZIP; do not unpack it, but save it as CSV',
  ],
  [/^PK(\W\W|00)/, 'is a ZIP archive; unpack it first, and import the files inside one by one'],
  [/^.\x8b/s, 'is compressed with gzip; unpack it first'],
  [/^\xd0\xcf/, 'is an Office document; save it as CSV first'],
  [/^%PDF/, 'is a PDF'],
  [/^SQLite format/, "is a database; use its app's export"],
  [/^(\x89PNG|\xff\xd8\xff|GIF8)/, 'is a picture'],
]

const hasKey = (text: string, key: string) => new RegExp(`"${key}"\\s*:`).test(text)

function formatOf(text: string): Format | undefined {
  const start = text.trimStart()
  if (/^BEGIN:VCALENDAR/i.test(start)) return 'ical'
  if (/^(\{\s*["}]|\[\s*[{\]])/.test(start)) {
    if (/"kind"\s*:\s*"tasks#/.test(start)) return 'google-tasks'
    if (start.startsWith('{') && (hasKey(start, 'format') || hasKey(start, 'todos'))) return 'sidetracked'
    return hasKey(start, 'description') && (hasKey(start, 'uuid') || hasKey(start, 'entry'))
      ? 'taskwarrior'
      : undefined
  }
  if (todoistHeader(text)) return 'todoist'
  if (ticktickHeader(text)) return 'ticktick'
  return csvHeader(text) && 'csv'
}

function guessKind(text: string): string {
  const [line = ''] = text.trimStart().split(/[\r\n]/, 1)
  if (/^[[{]/.test(line)) return 'looks like JSON, but of no app that we know'
  if (/^BEGIN:/i.test(line)) return `looks like ${quote(line.slice(6), 20)}, which is no calendar`
  if (/[,;\t]/.test(line) && !/^(x |\([A-Z]\) )|\s[+@]\w/.test(line))
    return `looks like CSV, but no header names a title: it starts ${excerpt(line)}`
  return 'looks like plain text; if it is todo.txt, or one task a line, add format=todotxt'
}

/** The file's format, by its contents and by what the caller says it is. */
export function detectFormat({ bytes, text }: { bytes: Buffer; text: string }, given?: Format): Format {
  const refuse = (reason: string) => unreadable(`${reason}. ${ACCEPTED}`)
  const signature = SIGNATURES.find(([pattern]) => pattern.test(bytes.toString('latin1', 0, 4096)))
  const isBinary =
    (text.slice(0, 1000).match(/[^\P{Cc}\t\r\n]/gu)?.length ?? 0) > Math.min(text.length, 1000) / 25
  if (signature && (isBinary || !/^PK|^GIF/.test(text))) throw refuse(signature[1])
  if (!text.trim()) throw refuse('is empty')
  if (isBinary) throw refuse('holds binary data, not text')
  if (/^\s*<(\?xml|!doctype|html)/i.test(text))
    throw refuse('looks like HTML or XML, perhaps a page that was saved in place of the download')

  const found = formatOf(text)
  // A line of todo.txt can pass for a header.
  if (given && found && found !== given && !(given === 'todotxt' && found === 'csv'))
    throw invalidField('format', `is ${given}, but the file looks like ${found}; leave it out`)
  const format = given ?? found
  if (format) return format
  if (/^\s*\{.*\}\s*$/s.test(text))
    throw invalidField('format', `is missing: the file ${guessKind(text)}. ${ACCEPTED}`)
  throw refuse(guessKind(text))
}
