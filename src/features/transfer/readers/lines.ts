import { ownCopy } from './bounds.ts'
import { type Source, unreadable } from './task.ts'

export const MAX_PIECE_CHARACTERS = 1024 * 1024

export interface Line {
  row: number
  text: string
}

/** Yields the non-empty lines in batches. Accepts LF, CRLF and CR. Each is a copy, which holds no other in memory. */
export async function* linesOf(source: Source): AsyncGenerator<Line[]> {
  let [rest, row, endsInCr] = ['', 0, false]
  for await (const piece of source.text()) {
    if (!piece) continue
    // A CRLF may be split between two pieces.
    const lines = piece.slice(endsInCr && piece[0] === '\n' ? 1 : 0).split(/\r\n|\n|\r/)
    endsInCr = piece.endsWith('\r')
    lines[0] = rest + lines[0]
    rest = lines.pop() ?? ''
    const first = row + 1
    row += lines.length
    if (rest.length > MAX_PIECE_CHARACTERS) throw unreadable(`has more than 1 MiB in line ${row + 1}`)
    yield lines.flatMap((text, index) => (text ? { row: first + index, text: ownCopy(text) } : []))
  }
  if (rest.trim()) yield [{ row: row + 1, text: rest }]
}
