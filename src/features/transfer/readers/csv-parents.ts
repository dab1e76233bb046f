// Asana and Notion name a subtask's parent by its title, which several rows may share.

import { excerpt, KeptMap, keyOf } from './bounds.ts'
import type { Source } from './task.ts'

const NAMESAKES_BYTES = 64

export interface Candidate {
  row: number
  id: string
  title: string
  list: string
}

/** The rows that share a key. `above` is the last of them that has been read. */
interface Namesakes {
  first: number
  last: number
  count: number
  above?: number
}

/** The keys under which a row is found, from the surest to the loosest. */
const keysOf = (id: string, title: string, list: string) =>
  [id && `id ${id}`, list && `in ${keyOf(list)} ${title}`, `title ${title}`].filter(Boolean).map(keyOf)

/** Reads all rows once. The function that it gives must then be called for each row, in order. */
export async function createParentFinder(source: Source, rows: AsyncIterable<Candidate>) {
  const index = new KeptMap<Namesakes>(source, NAMESAKES_BYTES)
  let total = 0
  for await (const { row, id, title, list } of rows) {
    for (const key of keysOf(id, title, list)) {
      const { first = row, count = 0 } = index.get(key) ?? {}
      index.set(key, { first, last: row, count: count + 1 })
    }
    if (++total > source.maxTodos) break
  }

  return function parentRowOf({ row, id, title, list }: Candidate, parent: string): number | undefined {
    const own = keysOf(id, title, list)
    let found: number | undefined
    for (const key of parent ? keysOf(parent, parent, list) : []) {
      const namesakes = index.get(key)
      const others = (namesakes?.count ?? 0) - Number(own.includes(key))
      if (!namesakes || others < 1) continue
      found = namesakes.above ?? (namesakes.first === row ? namesakes.last : namesakes.first)
      if (others > 1)
        source.warn(
          row,
          `Several tasks are named ${excerpt(parent)}. This went under ${excerpt(`the one in row ${found}`)}.`,
        )
      break
    }
    for (const key of own) {
      const namesakes = index.get(key)
      if (namesakes) namesakes.above = row
    }
    return found
  }
}
