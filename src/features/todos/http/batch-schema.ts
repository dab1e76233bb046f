import { z } from 'zod'
import { seriesChoice, todoInput, todoPatch, todoSchema } from '../schema.ts'

const target = {
  id: z.string(),
  version: z
    .int()
    .optional()
    .meta({ description: 'If the todo is at another version, the batch fails with 412.' }),
}

const operation = z
  .discriminatedUnion(
    'op',
    [
      z.strictObject({ op: z.literal('create'), todo: todoInput }),
      z.strictObject({ op: z.literal('update'), ...target, series: seriesChoice, todo: todoPatch }),
      z.strictObject({ op: z.literal('delete'), ...target }),
    ],
    {
      error: (issue) =>
        issue.code === 'invalid_union' ? 'must be one of create, update, delete' : undefined,
    },
  )
  .meta({ id: 'Operation' })

const result = z.object({
  op: z.enum(['create', 'update', 'delete']),
  id: z.uuid(),
  todo: todoSchema.optional(),
})

export const batchInput = z.strictObject({ operations: z.array(operation).min(1).max(100) })
export const batchResults = z.object({ results: z.array(result) })
