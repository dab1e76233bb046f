import type { Database } from '../../platform/database/tables.ts'
import { ORDERINGS } from '../todos/orderings.ts'
import { positionOf, readPage } from '../todos/paging.ts'
import { ownTodos } from '../todos/queries.ts'
import type { ListedRow } from '../todos/row.ts'
import { FORMAT, FORMAT_VERSION } from './format.ts'

const PAGE_SIZE = 200

/**
 * A user's todos as JSON, one a line. It holds no connection between pages, and pages by a key that
 * never changes, so a todo that exists throughout appears exactly once.
 */
export async function exportTodos(
  db: Database,
  owner: string,
  now: Date,
): Promise<ReadableStream<Uint8Array>> {
  async function pageAfter(last?: ListedRow): Promise<ListedRow[]> {
    const after = last && positionOf(last, ORDERINGS.createdAt)
    return (await readPage(db, ownTodos(db, owner), ORDERINGS.createdAt, PAGE_SIZE, after)).page
  }
  const lines = (rows: ListedRow[]) => rows.map(({ id, fields }) => `\n{"id":"${id}",${fields}}`).join(',')

  // Read before answering, so that an outage is a 503 and not a file cut short.
  const first = await pageAfter()
  let last = first.at(-1)
  const header = JSON.stringify({ format: FORMAT, version: FORMAT_VERSION, owner, exportedAt: now })

  return new ReadableStream(
    {
      start: (output) => output.enqueue(Buffer.from(`${header.slice(0, -1)},"todos":[${lines(first)}`)),
      async pull(output) {
        const rows = last ? await pageAfter(last) : []
        last = rows.at(-1)
        output.enqueue(Buffer.from(last ? `,${lines(rows)}` : '\n]}\n'))
        if (!last) output.close()
      },
    },
    { highWaterMark: 0 },
  )
}
