import { type Source, unreadable } from './task.ts'

export const MAX_PIECE_CHARACTERS = 1024 * 1024

export interface Line {
  row: number
  text: string
}

/** Yields the non-empty lines in batches. Accepts LF, CRLF and CR. */
export async function* linesOf(source: Source): AsyncGenerator<Line[]> {
  let [rest, row] = ['', 0]
  for await (const piece of source.text()) {
    // A CR at the very end may be half of a CRLF.
    const lines = (rest + piece).split(/\r\n|\n|\r(?!$)/)
    rest = lines.pop() ?? ''
    const first = row + 1
    row += lines.length
    if (rest.length > MAX_PIECE_CHARACTERS) throw unreadable(`has more than 1 MiB in line ${row + 1}`)
    yield lines.flatMap((text, index) => (text ? { row: first + index, text } : []))
  }
  if (rest.trim()) yield [{ row: row + 1, text: rest.replace(/\r$/, '') }]
}
