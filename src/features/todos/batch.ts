import { z } from 'zod'
import { Problem } from '../../platform/errors.ts'
import type { Edit } from './edit.ts'
import { createTodo, trashTodo, updateTodo } from './edits.ts'
import { todoJson } from './json.ts'
import { isUuid, todoNotFound } from './queries.ts'
import { todoInput, todoPatch, todoSchema } from './schema.ts'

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
      z.strictObject({ op: z.literal('update'), ...target, todo: todoPatch }),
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

/** Applies the operations in order, and returns their results as JSON. */
export async function applyBatch(
  edit: Edit,
  { operations }: z.infer<typeof batchInput>,
  base: string,
): Promise<string> {
  const results: string[] = []
  for (const [index, one] of operations.entries()) {
    results.push(await apply(edit, one, base).catch((error) => blame(error, index, one.op)))
  }
  return `{"results":[${results.join(',')}]}`
}

/** Returns the operation's result as JSON. */
async function apply(edit: Edit, one: z.infer<typeof operation>, base: string): Promise<string> {
  if (one.op !== 'create' && !isUuid(one.id)) throw todoNotFound()
  const holds = (version: number) => one.op === 'create' || (one.version ?? version) === version
  if (one.op === 'delete') {
    await trashTodo(edit, one.id, holds)
    return JSON.stringify({ op: one.op, id: one.id })
  }
  const row = await (one.op === 'create'
    ? createTodo(edit, one.todo)
    : updateTodo(edit, one.id, one.todo, holds))
  return `{"op":"${one.op}","id":"${row.id}","todo":${todoJson(base, row)}}`
}

function blame(error: unknown, index: number, op: string): never {
  if (!(error instanceof Problem) || error.status >= 500) throw error
  const field = `operations.${index}`
  throw new Problem(error.code, `Nothing was changed, because "${field}" (${op}) failed. ${error.message}`, {
    errors: [{ field, message: error.message }],
  })
}
