import { z } from 'zod'
import { assertJsonLimits } from '../../../platform/http/body.ts'
import { invalidField, validate } from '../../../platform/http/validate.ts'
import { NEEDS_DUE } from '../../todos/operations/series.ts'
import { type Entry, entrySchema, headerSchema, type ListEntry } from './format.ts'
import { createSplitter } from './split.ts'
import { type Source, unreadable } from './task.ts'

const outlineSchema = headerSchema.extend({ todos: z.array(z.unknown(), 'must be an array') })

/** Reads our own export strictly, piece by piece. Members may come in any order. Returns the file's lists. */
export async function readExport(
  source: Source,
  onEntry: (entry: Entry) => Promise<void>,
  isTaken: (id: string) => boolean,
): Promise<ListEntry[]> {
  const items: unknown[] = []
  let [count, hasList] = [0, false]
  const broken = (reason: string) => unreadable(`${reason}, at or before "todos.${count + items.length}"`)

  const splitter = createSplitter({
    broken,
    isWanted(path) {
      if (path.length === 0) throw broken('must be a JSON object, as GET /export makes it')
      return path.join() === 'todos'
    },
    onList(read) {
      const outline = read()
      assertJsonLimits(outline)
      validate(outlineSchema.partial(), outline)
      if (hasList) throw broken('has "todos" twice')
      hasList = true
    },
    onItem: (item) => items.push(item),
  })

  for await (const text of source.text()) {
    splitter.write(text)
    for (const item of items.splice(0)) {
      assertJsonLimits(item)
      const entry = validate(entrySchema, item, ['todos', count])
      if (isTaken(entry.id)) throw invalidField(`todos.${count}.id`, 'is the id of an earlier entry')
      if (entry.recurrence && !entry.due) throw invalidField(`todos.${count}.recurrence`, NEEDS_DUE)
      await onEntry(entry)
      count++
    }
  }
  const outline = splitter.end()
  assertJsonLimits(outline)
  return validate(outlineSchema, outline).lists ?? []
}
