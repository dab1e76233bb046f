import { Hono } from 'hono'
import type { ApiEnv } from '../../auth/tokens/principal.ts'
import type { Database } from '../../platform/database/tables.ts'
import { describeUnder } from '../../platform/http/describe.ts'
import { validQuery } from '../../platform/http/validators.ts'
import { TODO_RESPONSE, todoAnswer } from './conditional.ts'
import type { TodoServices } from './dependencies.ts'
import { restoreTodo } from './edits.ts'
import { IDEMPOTENCY_KEY, writeOnce } from './idempotency.ts'
import { LAST_DELETED_FIRST } from './orderings.ts'
import { PAGE_RESPONSE, pageQuery, pageResponse } from './paging.ts'
import { todoIdOf, trashedTodos, trashHorizon } from './queries.ts'

const PURGE_OWNERS = 100

const describe = describeUnder('Todos')

export function trashRoutes({ dbFor, clock, write, requireOwner }: TodoServices) {
  return new Hono<ApiEnv>()
    .get(
      '/',
      describe({
        operationId: 'listTrash',
        summary: 'List the trash, last deleted first',
        responses: { 200: PAGE_RESPONSE },
      }),
      requireOwner,
      validQuery(pageQuery),
      (c) => {
        const { id } = c.var.principal
        return pageResponse(
          c,
          c.req.valid('query'),
          { path: '/trash', ordering: LAST_DELETED_FIRST },
          dbFor(id),
          (db) => trashedTodos(db, id, clock.now()),
        )
      },
    )
    .post(
      '/:todoId/restore',
      describe({
        operationId: 'restoreTodo',
        summary: 'Take a todo out of the trash',
        headers: IDEMPOTENCY_KEY,
        responses: { 200: TODO_RESPONSE },
      }),
      requireOwner,
      (c) =>
        writeOnce(c, write, undefined, async (edit) =>
          todoAnswer(c.var.apiBase, await restoreTodo(edit, todoIdOf(c.req))),
        ),
    )
}

/** Empties the expired trash of a batch of users, each under their lock, and says whether there may be more. */
export async function purgeTrash(db: Database, nowMs: number): Promise<boolean> {
  const horizon = trashHorizon(nowMs)
  const owners = await db
    .selectFrom('todos')
    .select('owner_id')
    .distinct()
    .where('deleted_at', '<=', horizon)
    .limit(PURGE_OWNERS)
    .execute()
  for (const { owner_id } of owners) {
    await db.transaction().execute(async (trx) => {
      await trx.selectFrom('users').select('id').where('id', '=', owner_id).forNoKeyUpdate().execute()
      const { numDeletedRows } = await trx
        .deleteFrom('todos')
        .where('owner_id', '=', owner_id)
        .where('deleted_at', '<=', horizon)
        .executeTakeFirstOrThrow()
      await trx
        .updateTable('users')
        .set((eb) => ({ trash_count: eb('trash_count', '-', Number(numDeletedRows)) }))
        .where('id', '=', owner_id)
        .execute()
    })
  }
  return owners.length === PURGE_OWNERS
}
