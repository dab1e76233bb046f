import { z } from 'zod'
import { Problem } from '../../platform/errors.ts'
import { rawJson } from '../../platform/http/reply.ts'
import { type Route, route } from '../../platform/http/route.ts'
import type { Edit } from './edit.ts'
import { createTodo, trashTodo, updateTodo } from './edits.ts'
import { IDEMPOTENCY_KEY, once } from './idempotency.ts'
import { todoJson } from './json.ts'
import { isUuid, todoNotFound } from './queries.ts'
import type { TodoServices } from './routes.ts'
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

export function batchRoute({ guards, write }: TodoServices): Route {
  return route(
    {
      operationId: 'batchTodos',
      summary: 'Create, update and delete todos, all or nothing',
      method: 'POST',
      path: '/users/{id}/todos/batch',
      guard: guards.owner,
      headers: IDEMPOTENCY_KEY,
      body: { schema: z.strictObject({ operations: z.array(operation).min(1).max(100) }) },
      responses: {
        200: {
          description: 'One result for each operation, in order.',
          schema: z.object({ results: z.array(result) }),
        },
      },
    },
    (call) =>
      write(
        call.caller,
        once(call, async (edit) => {
          const results: string[] = []
          for (const [index, one] of call.body.operations.entries()) {
            results.push(await apply(edit, one, call.base).catch((error) => blame(error, index, one.op)))
          }
          return rawJson(`{"results":[${results.join(',')}]}`)
        }),
      ),
  )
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
