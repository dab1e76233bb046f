// CSV files: finds the separator and the header, and gives rows by the names of their columns.

import { pipeline } from 'node:stream'
import { CsvError, parse } from 'csv-parse'
import { parse as parseAll } from 'csv-parse/sync'
import { invalidField } from '../../../platform/http/validate.ts'
import { excerpt } from './bounds.ts'
import { type DateOrder, ordersOf, readCellDate, readDate } from './dates.ts'
import { MAX_PIECE_CHARACTERS } from './lines.ts'
import { type Leftover, type Source, unreadable, type When } from './task.ts'

const DELIMITERS = [',', ';', '\t']
const ROWS_TO_SEARCH = 30
const MAX_ROWS = 5_000_000
/** The parser makes an error for each row of another width, so it gets little at a time. */
const FEED_BYTES = 1024
const OPTIONS = { relax_column_count: true, relax_quotes: true, record_delimiter: ['\r\n', '\n', '\r'] }

export interface Header {
  delimiter: string
  row: number
  /** As written. */
  labels: string[]
  /** In lower case, with only letters and digits. */
  names: string[]
}

export const nameOf = (label: string) =>
  label
    .toLowerCase()
    .replace('%', 'percent')
    .replace(/[^\p{L}\p{N}]/gu, '')

export const filled = (cells: string[]) => cells.filter((cell) => cell.trim()).length

/**
 * Finds the likeliest header row, with the delimiter that gives it the most columns. `weigh` scores a row's names,
 * or returns 0. A title or a task can score too, so each row below that fits the columns adds a point.
 * A row is skipped as a title if a blank row and then an equally good header follow it.
 */
export function findHeader(
  head: string,
  weigh: (names: string[], row: number, rows: string[][]) => number,
): Header | undefined {
  const found = DELIMITERS.flatMap((delimiter) => {
    const rows: string[][] = parseAll(head, {
      ...OPTIONS,
      delimiter,
      to: ROWS_TO_SEARCH,
      skip_records_with_error: true,
    })
    const lines = rows
      .map((labels, index) => ({ row: index + 1, labels, width: filled(labels) }))
      .filter(({ width }) => width > 0)
    const headers = lines.flatMap(({ row, labels, width }, index) => {
      const names = labels.map(nameOf)
      const weight = width > 1 || index < 2 ? weigh(names, row, rows) : 0
      const next = lines[index + 1]
      if (next && next.row > row + 1 && weigh(next.labels.map(nameOf), next.row, rows) >= weight) return []
      const under = lines
        .slice(index + 1)
        .filter((line) => line.width <= width && line.labels.length <= labels.length)
      return weight > 0 ? { delimiter, row, labels, names, width, score: weight + under.length } : []
    })
    return headers.sort((a, b) => b.score - a.score || b.width - a.width)[0] ?? []
  })
  return found.sort((a, b) => b.width - a.width)[0]
}

export interface Row {
  row: number
  cells: string[]
  /** The trimmed cell under this name. */
  get(name: string): string
  /** Like `get`, for a whole number, which a spreadsheet may have rewritten as 2.0. */
  code(name: string): string
  /** The filled cells that are under none of these names, or beyond the header. */
  others(read: Set<string | undefined>): Leftover[]
}

async function* recordsOf(source: Source, { delimiter }: Header): AsyncGenerator<string[]> {
  const parser = parse({ ...OPTIONS, delimiter })
  const fault = (reason: string) => unreadable(`${reason} in row ${parser.info.records + 1}`)
  // The parser's own size limit does not count delimiters, so the limit is enforced here.
  async function* bounded() {
    let [records, length] = [0, 0]
    for await (const text of source.text()) {
      length = text.length + (parser.info.records === records ? length : 0)
      records = parser.info.records
      if (length > MAX_PIECE_CHARACTERS)
        throw fault('has more than 1 MiB, or a quotation mark that is never closed,')
      if (records > MAX_ROWS) throw unreadable(`has more than ${MAX_ROWS} rows`)
      const bytes = Buffer.from(text)
      for (let at = 0; at < bytes.length; at += FEED_BYTES) yield bytes.subarray(at, at + FEED_BYTES)
    }
  }
  try {
    yield* pipeline(bounded, parser, () => {})
  } catch (error) {
    throw error instanceof CsvError
      ? fault('is cut short, or has a quotation mark that is never closed,')
      : error
  }
}

/** The rows under the header that are not empty. */
export async function* rowsOf(
  source: Source,
  header: Header,
  onAbove?: (row: number, cells: string[]) => void,
): AsyncGenerator<Row> {
  const columns = new Map(header.names.map((name, index) => [name, index] as const).reverse())
  const [width, written] = [filled(header.labels), header.labels.map(nameOf)]
  const labels = header.labels.map((label, index) => label.trim() || `Column ${index + 1}`)
  // The header repeats where one file was appended to another.
  const isHeaderAgain = (cells: string[]) =>
    width > 1 &&
    cells.length === header.names.length &&
    cells.every((cell, index) => nameOf(cell) === written[index])

  function othersOf(cells: string[], read: Set<string | undefined>): Leftover[] {
    const unread = cells.slice(0, header.names.length).flatMap((cell, index): Leftover[] => {
      const name = header.names[index] ?? ''
      if (!cell || (read.has(name) && columns.get(name) === index)) return []
      return [[labels[index] ?? '', cell]]
    })
    const surplus = cells.slice(header.names.length).filter((cell) => cell.trim())
    return [...unread, ['More cells', surplus.join(', '), 'stands under no header']]
  }

  let [row, hasTitle] = [0, false]
  for await (const cells of recordsOf(source, header)) {
    await source.pause()
    if (++row === header.row || filled(cells) === 0 || isHeaderAgain(cells)) continue
    const get = (name: string) => cells[columns.get(name) ?? -1]?.trim() ?? ''
    const code = (name: string) => get(name).replace(/^(-?\d+)[.,]0+$/, '$1')
    if (row > header.row) yield { row, cells, get, code, others: (read) => othersOf(cells, read) }
    else if (!/^sep=/.test(cells[0] ?? '')) {
      if (hasTitle || filled(cells) > 1) onAbove?.(row, cells)
      hasTitle = true
    }
  }
}

/** Reads the dates in some columns. If the order of day and month matters, it scans them all once to work it out. */
export function createDateReader(
  source: Source,
  header: Header,
  columns: string[],
  tidy = (text: string) => text,
) {
  let order = source.dateOrder

  async function detectOrder(): Promise<DateOrder> {
    const proofs = new Map<DateOrder | undefined, string>()
    let undotted = ''
    for await (const { row, get } of rowsOf(source, header)) {
      for (const text of columns.map((name) => tidy(get(name)))) {
        const [only, other] = ordersOf(text)
        if (other && !/^\d+\./.test(text)) undotted ||= text
        if (only && !other && !proofs.has(only) && readDate(text, only))
          proofs.set(only, `${excerpt(text)} in row ${row}`)
      }
    }
    const [only] = proofs.keys()
    if (only && proofs.size === 1) return only
    // No country writes the month first with dots.
    if (!only && !undotted) return 'dmy'
    const why = only
      ? `the file has both ${[...proofs.values()].join(' and ')}`
      : `dates such as ${excerpt(undotted)} can be read either way`
    throw invalidField('dateOrder', `must be dmy (day first) or mdy (month first), since ${why}`)
  }

  return async function dateOf(text: string): Promise<When | undefined> {
    if (!order && ordersOf(text).some((one) => readDate(text, one))) order = await detectOrder()
    return readCellDate(text, order)
  }
}

export const isTrue = (text: string) => /^(true|yes|y|1|x|wahr|vrai|verdadero|[✓✔☑✅]\ufe0f?)$/i.test(text)
