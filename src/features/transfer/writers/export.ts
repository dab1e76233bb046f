import { setImmediate as yieldToOthers } from 'node:timers/promises'
import type { List } from '../../../common/todo.ts'
import type { Scope } from '../../todos/access.ts'
import type { StoredTodo } from '../../todos/model.ts'
import { listTodos } from '../../todos/operations/read.ts'
import { ORDERINGS } from '../../todos/store/orderings.ts'
import { positionOf } from '../../todos/store/pages.ts'

const PAGE_SIZE = 200

/** The data that an export is written from. */
export interface Account {
  scope: Scope
  now: Date
  lists: List[]
  /** The zone for dates and times in formats that cannot record one. */
  timeZone: string
}

/** How a format writes a file. */
export interface Layout {
  head: string
  page(todos: StoredTodo[], isFirst: boolean): string
  /** Yields the end of the file in pieces, so that a slow one does not block the event loop. */
  tail?(): Iterable<string>
}

export type ExportedTodo = StoredTodo & { list?: string }

/** Builds `Layout.page` for a format that writes each todo independently. */
export function eachTodo({ lists }: Account, write: (todo: ExportedTodo) => string): Layout['page'] {
  const names = new Map<string | null, string>(lists.map(({ id, name }) => [id, name]))
  // Only the latest occurrence keeps its rule, because another app would start a new series from each one.
  const exported = (todo: StoredTodo) => ({
    ...todo,
    list: names.get(todo.listId),
    recurrence: todo.nextId ? null : todo.recurrence,
  })
  return (todos) => todos.map((todo) => write(exported(todo))).join('')
}

/**
 * A user's todos as a file. It holds no connection between pages, and pages by a key that never changes,
 * so a todo that exists throughout appears exactly once.
 */
export async function exportTodos({ scope }: Account, layout: Layout): Promise<ReadableStream<Uint8Array>> {
  async function pageAfter(last?: StoredTodo): Promise<StoredTodo[]> {
    const ordering = ORDERINGS.createdAt
    const request = { ordering, limit: PAGE_SIZE, after: last && positionOf(last, ordering) }
    return (await listTodos(scope, { from: 'owner' }, request)).page
  }

  async function* pieces(first: StoredTodo[]): AsyncGenerator<Buffer> {
    yield Buffer.from(layout.head + layout.page(first, true))
    for (let todos = first; todos.length > 0; ) {
      todos = await pageAfter(todos.at(-1))
      if (todos.length > 0) yield Buffer.from(layout.page(todos, false))
    }
    for (const piece of layout.tail?.() ?? []) yield Buffer.from(await yieldToOthers(piece))
  }

  // The first page is read before responding, so that an outage gives a 503 and not a truncated file.
  return ReadableStream.from(pieces(await pageAfter()))
}
