import { repeatOfWords } from '../../../common/repeat-words.ts'
import { isUuid } from '../../../platform/database/ids.ts'
import { boundedRule, excerpt } from './bounds.ts'
import { zoneIfKnown } from './dates.ts'
import { splitTags, unescapeFormula } from './escapes.ts'
import { createProseReader } from './prose.ts'
import { createDateReader, findHeader, isTrue, rowsOf } from './table.ts'
import { ifUnparsed, type Source, type Task, unreadable } from './task.ts'

/** The accepted header names for each column, best match first. */
const COLUMNS = {
  title: 'title task taskname tasktitle subject summary name todo item content tasks todos description',
  notes: 'notes note description details comments comment body content',
  due: 'due duedate deadline dueon dueat dueby datedue date',
  priority: 'priority prio importance',
  tags: 'tags tag labels label categories category',
  list: 'list listname project projectname folder',
  done: 'done completed complete isdone iscompleted status finished checked state',
  status: 'status state',
  progress: 'percentcomplete percentcompleted percentdone progress',
  completedAt: 'completedat completedon datecompleted completeddate completiondate',
  createdAt: 'createdat created createdon datecreated createddate',
  repeat: 'repeat recurrence rrule',
  repeatZone: 'repeatzone',
  repeatFrom: 'repeatfrom',
  id: 'id taskid',
  parent: 'parentid',
}

type Column = keyof typeof COLUMNS

const PRIORITIES: [RegExp, Task['priority']][] = [
  [/^(high(est)?|h|urgent|critical|a|p1|!!!)$/i, 'high'],
  [/^(med(ium)?|normal|m|b|p2|!!)$/i, 'medium'],
  [/^(low(est)?|l|c|p3|!)$/i, 'low'],
  [/^(none|no|0|p4|-|)$/i, 'none'],
]
const DONE = /^(done|completed?|finished|closed|checked)$/i
/** 100% progress. Outlook writes it as a fraction. */
const FULL = /^(100([.,]0+)? ?%?|1[.,]0+)$/
const OPEN =
  /^(false|no|n|0|falsch|faux|falso|open|to ?do|pending|not (done|started|completed)|incomplete|needs.?action|☐|-|)$/i

function columnsOf(names: string[]): Partial<Record<Column, string>> {
  const free = new Set(names)
  return Object.fromEntries(
    Object.entries(COLUMNS).map(([column, aliases]) => [
      column,
      aliases.split(' ').find((name) => free.delete(name)),
    ]),
  )
}

/** "Title" scores extra, since the other names may also appear in a heading or a task. The better name breaks a tie. */
export const csvHeader = (head: string) =>
  findHeader(head, (names) => {
    const columns = columnsOf(names)
    if (!columns.title) return 0
    const rank = COLUMNS.title.split(' ').indexOf(columns.title)
    return Object.values(columns).filter(Boolean).length + (rank === 0 ? 1.5 : -rank / 100)
  })

export async function* readCsv(source: Source): AsyncGenerator<Task> {
  const header = csvHeader(source.head)
  if (!header) throw unreadable('has no header row that names a title, such as "Title,Notes,Due"')
  const columns = columnsOf(header.names)
  const used = new Set(Object.values(columns))
  const places = new Map(
    Object.entries(columns).map(([column, name]) => [column, header.names.indexOf(name)]),
  )
  const dateOf = createDateReader(
    source,
    header,
    [columns.due, columns.done, columns.completedAt, columns.createdAt].flatMap((name) => name ?? []),
  )
  const readProse = createProseReader(source)
  const warnAbove = (row: number, cells: string[]) =>
    source.warn(row, `${excerpt(cells.join(' '))} stands above the header, and was left out.`)

  for await (const { row, cells, others } of rowsOf(source, header, warnAbove)) {
    const raw = (column: Column) => unescapeFormula(cells[places.get(column) ?? -1] ?? '')
    const cell = (column: Column) => raw(column).trim()
    const date = await dateOf(cell('due'))
    const { due, repeat } = date ? { due: date } : readProse(cell('due'))
    const [doneAt, completedAt, createdAt] = [
      await dateOf(cell('done')),
      await dateOf(cell('completedAt')),
      await dateOf(cell('createdAt')),
    ]
    const state = cell('done') || cell('status')
    const isFull = FULL.test(cell('progress'))
    const isDone = state ? isTrue(state) || DONE.test(state) || !!doneAt : !!completedAt || isFull
    if (cell('title').includes('\n') && cell('title').includes(header.delimiter))
      source.warn(row, `${excerpt(cell('title'))} may be several rows that a stray quotation mark joins.`)
    const priority = PRIORITIES.find(([pattern]) => pattern.test(cell('priority')))?.[1]
    const from = cell('repeatFrom') === 'completion' ? 'completion' : 'due'
    yield {
      row,
      // Another program's ids may be mere row numbers.
      id: isUuid(cell('id')) ? cell('id') : undefined,
      ref: cell('id'),
      parentRef: cell('parent'),
      list: cell('list'),
      title: raw('title'),
      notes: raw('notes'),
      due,
      repeat: cell('repeat')
        ? (repeatOfWords(boundedRule(cell('repeat'), row)) ?? {
            rule: cell('repeat'),
            timeZone: zoneIfKnown(cell('repeatZone')),
            from,
          })
        : repeat,
      priority,
      tags: splitTags(cell('tags')),
      completed: isDone,
      completedAt: completedAt ?? doneAt,
      createdAt,
      leftovers: [
        ifUnparsed('Due', cell('due'), due),
        ifUnparsed('Priority', cell('priority'), priority),
        ifUnparsed('Status', state, isDone || OPEN.test(state)),
        [
          'Status',
          cell('status') !== state && !(isDone ? DONE : OPEN).test(cell('status')) && cell('status'),
        ],
        ['Progress', !(isDone && isFull) && /[^0.,% ]/.test(cell('progress')) && cell('progress')],
        ifUnparsed('Completed', cell('completedAt'), completedAt),
        ['Completed', !isDone && !!completedAt && cell('completedAt'), 'is the date of a task that is open'],
        ifUnparsed('Created', cell('createdAt'), createdAt),
        ...others(used),
      ],
    }
  }
}
