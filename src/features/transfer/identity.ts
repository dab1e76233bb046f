// Gives imported tasks stable ids, so that importing a file again adds nothing.

import { hash } from 'node:crypto'
import { stringify as stringifyUuid } from 'uuid'
import { isUuid } from '../../platform/database/ids.ts'
import { MIB } from '../../platform/memory-budget.ts'
import { MAX_LEVELS } from '../todos/store/tree.ts'
import type { Outline } from './outline.ts'
import { createAllowance, KeptMap, keyOf, ownCopy } from './readers/bounds.ts'
import { type Format, isUnparsedDue, type Meter, storable, type Task } from './readers/task.ts'

/** A deterministic UUID (version 8) from a hash of the parts. */
export function idFrom(...parts: unknown[]): string {
  const bytes = hash('sha256', JSON.stringify(parts), 'buffer')
  bytes.writeUInt8(0x80 | (bytes.readUInt8(6) & 0x0f), 6)
  bytes.writeUInt8(0x80 | (bytes.readUInt8(8) & 0x3f), 8)
  return stringifyUuid(bytes)
}

/** The fields that identify a task with no id, in a form that does not depend on the day of the import. */
function contentsOf(given: Task): unknown[] {
  const { list, title, notes, leftovers, scheduleKnownAs, ...task } = given.knownAs ?? given
  const { due, repeat } = scheduleKnownAs ?? task
  const others = scheduleKnownAs ? leftovers.filter((leftover) => !isUnparsedDue(leftover)) : leftovers
  const unread = [scheduleKnownAs?.unread, ...others.map(([, value]) => value)]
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
    unread.map((value) => storable(value || '').trim()).filter(Boolean),
  ]
}

/** Turns a file's own reference to a task into a UUID. */
export const shortRef = (ref: string) => (isUuid(ref) ? ownCopy(ref.toLowerCase()) : idFrom(ref))

const KEY_LENGTH = 28
/** Two keys, as one string. */
const INDEXED_BYTES = 112
/** Only these name their tasks by a `ref` and may put a parent after its child. */
const INDEXED_FORMATS: Format[] = ['csv', 'ticktick']
/** A task's own text is hashed a few times at most. The rest is for the names that tasks share, which count in full. */
const mostHashed = (fileBytes: number) => 4 * fileBytes + 256 * MIB

type Limits = Meter & { maxTodos: number; fileBytes: number }

/** Maps the hash of each task's ref to the hash of its contents, followed by the hash of its parent's ref. */
async function indexTasks(tasks: AsyncIterable<Task>, { maxTodos, ...meter }: Limits) {
  const index = new KeptMap<string>(meter, INDEXED_BYTES)
  let count = 0
  for await (const task of tasks) {
    const { ref, parentRef } = task.knownAs ?? task
    if (ref && !index.has(keyOf(ref))) {
      const parent = parentRef ? keyOf(parentRef) : ''
      index.set(keyOf(ref), ownCopy(keyOf(JSON.stringify(contentsOf(task))) + parent))
    }
    if (++count > maxTodos) break
  }
  return index
}

/** `reread` gives the file's tasks anew. It is called once, at the first subtask with no id. */
export function createIdMaker(
  format: Format,
  outline: Outline,
  reread: () => AsyncIterable<Task>,
  limits: Limits,
) {
  const repeats = new KeptMap<number>(limits)
  const spend = createAllowance(mostHashed(limits.fileBytes))
  let index: Map<string, string> | undefined

  /** A subtask's id also depends on its ancestors. Their rows may come later, except in Todoist's files and Markdown. */
  async function ancestryOf({ parentRef }: Task): Promise<unknown[]> {
    if (!parentRef) return []
    if (format === 'todoist' || format === 'markdown') return [outline.find(shortRef(parentRef))]
    if (!INDEXED_FORMATS.includes(format)) return []
    index ??= await indexTasks(reread(), limits)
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
    if (!given) spend(task.leftovers.reduce((sum, [, value]) => sum + (value || '').length, 0))
    const first = given || idFrom(format, ...contentsOf(task), ...(await ancestryOf(task.knownAs ?? task)))
    if (!outline.has(first)) return first
    repeats.set(first, (repeats.get(first) ?? 0) + 1)
    return idFrom(first, repeats.get(first))
  }
}
