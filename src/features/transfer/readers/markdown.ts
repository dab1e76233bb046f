// A Markdown checklist. A heading is a list, an item is a todo, and what is indented under an item belongs to it.

import { excerpt } from './bounds.ts'
import { readDate } from './dates.ts'
import { type Line, linesOf, MAX_PIECE_CHARACTERS } from './lines.ts'
import { type Source, type Task, unreadable } from './task.ts'

const ITEM = /^(?:[-*+]|\d{1,9}[.)])[ \t]+(?:\[([^\]])\](?:[ \t]+|$))?/u
const HEADING = /^#{1,6}(?:[ \t]+|$)/
const RULE = /^[-*_=][-*_= ]{2,200}$/
const UNDERLINE = /^(=+|-+)$/
const FENCE = /^(`{3,}(?=[^`]*$)|~{3,})/
/** The marks of Obsidian's Tasks plugin. */
const DATED = /(📅|✅|➕|\bdue:)\ufe0f? ?(\d{4}-\d\d-\d\d)(?!\S) ?/gu
const RANKED = /(🔺|⏫|🔼|🔽|⏬)\ufe0f? ?/u
const PRIORITIES: Record<string, Task['priority']> = { '🔺': 'high', '⏫': 'high', '🔼': 'medium' }

/** A task's notes may go on after its subtasks, so tasks wait for their outline's end, but only this many. */
const MAX_WAITING = 500
const MAX_WAITING_CHARACTERS = 256 * 1024

/** An item that later lines may belong to. It lets go of its task when that is handed on. */
interface Open {
  indent: number
  row: number
  hasBox: boolean
  task?: Task
}

function taskOf(row: number, text: string, mark = ' '): Task {
  const dates = new Map<string, Task['due']>()
  const [, rank] = RANKED.exec(text) ?? []
  const title = text.replace(RANKED, '').replace(DATED, (whole, sign: string, day: string) => {
    const field = sign === 'due:' ? '📅' : sign
    return !dates.has(field) && readDate(day) && dates.set(field, readDate(day)) ? '' : whole
  })
  return {
    row,
    ref: `${row}`,
    title,
    completed: /[xX-]/.test(mark),
    due: dates.get('📅'),
    completedAt: dates.get('✅'),
    createdAt: dates.get('➕'),
    priority: rank ? (PRIORITIES[rank] ?? 'low') : undefined,
    leftovers: [
      ['Status', mark === '-' && 'cancelled', 'counts as completed'],
      ['Status', /[^ xX-]/.test(mark) && `[${mark}]`],
    ],
  }
}

/** Splits off a line's indentation, after any marks of a quotation. */
function partsOf(line: string) {
  const [margin = ''] = /^[ \t>]*/.exec(line) ?? []
  const spaces = margin.slice(margin.startsWith('>') ? margin.lastIndexOf('>') + 1 : 0).split('>', 1)[0] ?? ''
  const start = margin.startsWith('>') ? margin.length : spaces.length
  return { indent: spaces.replaceAll('\t', '    ').length, text: line.slice(start).trimEnd() }
}

export async function* readMarkdown(source: Source): AsyncGenerator<Task> {
  const open: Open[] = []
  let waiting: Task[] = []
  let [waitingLength, lastRow, fence] = [0, 0, '']
  let heading: (Line & { isUsed?: boolean }) | undefined
  /** The last line that belongs to no task. An underline may yet make it a heading. */
  let stray: Line | undefined

  function setStray(line?: Line): void {
    if (stray) source.warn(stray.row, `${excerpt(stray.text)} belongs to no task, and was left out.`)
    stray = line
  }

  function setHeading(line?: Line): void {
    if (heading?.text && !heading.isUsed)
      source.warn(
        heading.row,
        `The heading ${excerpt(heading.text)} has no tasks of its own, and was left out.`,
      )
    heading = line
    open.length = 0
  }

  function addNote({ row, text }: Line): void {
    const task = open.at(-1)?.task
    if (!task) setStray({ row, text })
    else task.notes = task.notes ? `${task.notes}${row > lastRow + 1 ? '\n\n' : '\n'}${text}` : text
    if ((task?.notes?.length ?? 0) > MAX_PIECE_CHARACTERS)
      throw unreadable(`has more than 1 MiB of notes by line ${row}`)
  }

  function* handOn(): Generator<Task> {
    // Only the innermost items can still hold a task.
    for (const item of open.slice(-waiting.length)) item.task = undefined
    yield* waiting
    ;[waiting, waitingLength] = [[], 0]
  }

  function* read(row: number, indent: number, text: string): Generator<Task> {
    if (fence) {
      if (text.startsWith(fence)) fence = ''
      return addNote({ row, text })
    }
    if (stray?.row === row - 1 && open.length === 0 && UNDERLINE.test(text)) {
      setHeading(stray)
      stray = undefined
      return
    }
    // Front matter is passed over like a block of code.
    fence =
      row === 1 && text === '---' && /\n---\s/.test(source.head) && /^---\s+[\w-]+:/.test(source.head)
        ? text
        : (FENCE.exec(text)?.[0] ?? '')
    while ((open.at(-1)?.indent ?? -2) + 2 > indent) open.pop()
    const [parent, item] = [open.at(-1), ITEM.exec(text)]
    if (!fence && RULE.test(text)) return
    if (!parent && HEADING.test(text))
      return setHeading({ row, text: text.replace(HEADING, '').replace(/ #{1,6}$/, '') })
    if (!item || (!item[1] && parent?.hasBox)) return addNote({ row, text })

    if (!parent || waiting.length >= MAX_WAITING || waitingLength > MAX_WAITING_CHARACTERS) yield* handOn()
    const task = taskOf(row, text.slice(item[0].length), item[1])
    task.list = heading?.text
    task.parentRef = parent && `${parent.row}`
    if (heading) heading.isUsed = true
    waiting.push(task)
    open.push({ indent, row, hasBox: !!item[1], task })
  }

  for await (const lines of linesOf(source)) {
    for (const line of lines) {
      await source.pause()
      const { indent, text } = partsOf(line.text)
      if (!text) continue
      yield* read(line.row, indent, text)
      lastRow = line.row
      waitingLength += line.text.length
      if (waitingLength > 2 * MAX_PIECE_CHARACTERS) yield* handOn()
    }
  }
  setStray()
  setHeading()
  yield* handOn()
}
