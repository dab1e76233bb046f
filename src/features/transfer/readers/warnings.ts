import { z } from 'zod'

const MAX_WARNINGS = 100
/** A limit per kind, so that a harmless warning on every row does not crowd out the others. */
const MAX_OF_A_KIND = 20

export const warningSchema = z.object({
  row: z
    .int()
    .optional()
    .meta({ description: "The row or line of a text file, or the task's number in a JSON one, from 1." }),
  message: z.string(),
})

type Warning = z.infer<typeof warningSchema>

export type Warn = (row: number | undefined, message: string) => void

interface Warnings {
  warn: Warn
  list(): Warning[]
  /** An independent copy, with the warnings so far. */
  fork(): Warnings
}

/** Keeps the first warnings of each kind, and counts the rest. A kind is a message without its quoted values. */
export function createWarnings(kept: Warning[] = [], kinds = new Map<string, number>(), more = 0): Warnings {
  const warn: Warn = (row, message) => {
    const kind = message.replace(/"(?:[^"\\]|\\.)*["…]/g, '')
    const count = kinds.get(kind) ?? 0
    if (count === MAX_OF_A_KIND || kept.length === MAX_WARNINGS - 1) more++
    else {
      kinds.set(kind, count + 1)
      kept.push({ row, message })
    }
  }
  const list = (): Warning[] => [
    ...kept.toSorted((a, b) => (a.row ?? 0) - (b.row ?? 0)),
    ...(more > 0 ? [{ message: `There are ${more} more warnings.` }] : []),
  ]
  return { warn, list, fork: () => createWarnings([...kept], new Map(kinds), more) }
}
