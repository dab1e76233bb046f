import type { Database } from '../../platform/database/tables.ts'
import { type Route, route } from '../../platform/http/route.ts'
import { TODO_RESPONSE, todoReply } from './conditional.ts'
import { restoreTodo } from './edits.ts'
import { IDEMPOTENCY_KEY, once } from './idempotency.ts'
import { LAST_DELETED_FIRST } from './orderings.ts'
import { PAGE_RESPONSE, pageQuery, pageReply } from './paging.ts'
import { todoIdOf, trashedTodos, trashHorizon } from './queries.ts'
import type { TodoServices } from './routes.ts'

const PURGE_OWNERS = 100

export function trashRoutes({ db, clock, guards, write }: TodoServices): Route[] {
  return [
    route(
      {
        operationId: 'listTrash',
        summary: 'List the trash, last deleted first',
        method: 'GET',
        path: '/users/{id}/trash',
        guard: guards.owner,
        query: pageQuery,
        responses: { 200: PAGE_RESPONSE },
      },
      (call) => pageReply(call, '/trash', LAST_DELETED_FIRST, trashedTodos(db, call.caller.id, clock.now())),
    ),
    route(
      {
        operationId: 'restoreTodo',
        summary: 'Take a todo out of the trash',
        method: 'POST',
        path: '/users/{id}/trash/{todoId}/restore',
        guard: guards.owner,
        headers: IDEMPOTENCY_KEY,
        responses: { 200: TODO_RESPONSE },
      },
      (call) =>
        write(
          call.caller,
          once(call, async (edit) => todoReply(call.base, await restoreTodo(edit, todoIdOf(call.request)))),
        ),
    ),
  ]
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
