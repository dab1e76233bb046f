import { z } from 'zod'
import { dayOrInstant } from '../todos/due.ts'
import { todoFields } from '../todos/schema.ts'

export const FORMAT = 'sidetracked'
export const FORMAT_VERSION = 1

export const headerSchema = z.strictObject({
  format: z.literal(FORMAT, `must be "${FORMAT}": import a file that GET /export made`),
  version: z.literal(
    FORMAT_VERSION,
    `must be ${FORMAT_VERSION}; a file of a later version needs a newer server`,
  ),
  owner: z.string().optional(),
  exportedAt: z.string().optional(),
})

/** A todo in a file. It needs an id, by which a second import knows it. */
export const entrySchema = z.strictObject({
  id: z.guid('must be a UUID').toLowerCase(),
  ...todoFields.partial().shape,
  title: todoFields.shape.title,
  completedAt: dayOrInstant.nullable().optional(),
  version: z.int().min(1).max(1e9).optional(),
  createdAt: dayOrInstant.optional(),
  updatedAt: dayOrInstant.optional(),
  url: z.string().optional(),
  owner: z.string().optional(),
})

export type Entry = z.infer<typeof entrySchema>

export const exportSchema = z
  .object({ ...headerSchema.shape, todos: z.array(entrySchema) })
  .meta({ id: 'Export' })
