// Gives imported tasks stable ids, so that importing a file again adds nothing.

import { hash } from 'node:crypto'
import { stringify as stringifyUuid } from 'uuid'
import { isUuid } from '../../platform/database/ids.ts'
import { MAX_LEVELS } from '../todos/store/tree.ts'
import type { Outline } from './outline.ts'
import { type Format, storable, type Task } from './readers/task.ts'

/** A deterministic UUID (version 8) from a hash of the parts. */
export function idFrom(...parts: unknown[]): string {
  const bytes = hash('sha256', JSON.stringify(parts), 'buffer')
  bytes.writeUInt8(0x80 | (bytes.readUInt8(6) & 0x0f), 6)
  bytes.writeUInt8(0x80 | (bytes.readUInt8(8) & 0x3f), 8)
  return stringifyUuid(bytes)
}

/** V8 keeps a slice's whole parent string in memory, so the text is copied. */
const ownCopy = (text: string) => Buffer.from(text).toString()

/** The fields that identify a task with no id, in a form that does not depend on the day of the import. */
function contentsOf({ list, title, notes, due, repeat, leftovers, ...task }: Task): unknown[] {
  return [
    list,
    storable(title).trim(),
    storable(notes),
    !!task.completed,
    due?.guessedFrom ?? [due?.wall, repeat?.rule],
    task.priority,
    task.tags,
    task.createdAt?.wall,
    task.completedAt?.wall,
    leftovers.map(([, value]) => storable(value || '').trim()).filter(Boolean),
  ]
}

/** Turns a file's own reference to a task into a UUID. */
export const shortRef = (ref: string) => (isUuid(ref) ? ownCopy(ref.toLowerCase()) : idFrom(ref))

const KEY_LENGTH = 28
const keyOf = (text: string) => hash('sha1', text, 'base64')

/** Maps the hash of each task's ref to the hash of its contents, followed by the hash of its parent's ref. */
async function indexTasks(tasks: AsyncIterable<Task>, most: number): Promise<Map<string, string>> {
  const index = new Map<string, string>()
  for await (const task of tasks) {
    if (task.ref && !index.has(keyOf(task.ref))) {
      const parent = task.parentRef ? keyOf(task.parentRef) : ''
      index.set(keyOf(task.ref), ownCopy(keyOf(JSON.stringify(contentsOf(task))) + parent))
    }
    if (index.size > most) break
  }
  return index
}

/** `reread` gives the file's tasks anew. It is called once, at the first subtask with no id. */
export function createIdMaker(
  format: Format,
  outline: Outline,
  reread: () => AsyncIterable<Task>,
  maxTodos: number,
) {
  const repeats = new Map<string, number>()
  let index: Map<string, string> | undefined

  /** A subtask's id also depends on its ancestors. Their rows may come later, except in Todoist's files. */
  async function ancestryOf({ parentRef }: Task): Promise<unknown[]> {
    if (!parentRef) return []
    if (format === 'todoist') return [outline.find(shortRef(parentRef))]
    index ??= await indexTasks(reread(), maxTodos)
    const ancestors: string[] = []
    let found = index.get(keyOf(parentRef))
    for (; found && ancestors.length < MAX_LEVELS; found = index.get(found.slice(KEY_LENGTH)))
      ancestors.push(found.slice(0, KEY_LENGTH))
    return ancestors
  }

  /** Duplicates in a file are numbered in order, so each gets the same id in the next import. */
  return async function idOf(task: Task): Promise<string> {
    const { id } = task
    const given = id && (isUuid(id) ? shortRef(id) : idFrom(format, id))
    const first = given || idFrom(format, ...contentsOf(task), ...(await ancestryOf(task)))
    if (!outline.has(first)) return first
    repeats.set(first, (repeats.get(first) ?? 0) + 1)
    return idFrom(first, repeats.get(first))
  }
}
