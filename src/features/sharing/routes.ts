import type { HonoRequest } from 'hono'
import { z } from 'zod'
import type { Principal } from '../../auth/tokens/principal.ts'
import { isUserId, pathUser } from '../../auth/users/ids.ts'
import { json, NO_CONTENT } from '../../platform/http/reply.ts'
import { type Route, route } from '../../platform/http/route.ts'
import { invalid } from '../../platform/http/validate.ts'
import { filtered } from '../todos/filters.ts'
import { ownerOr } from '../todos/guards.ts'
import { ORDERINGS } from '../todos/orderings.ts'
import { listQuery, PAGE_RESPONSE, pageReply } from '../todos/paging.ts'
import { sharedTodos, todoIdOf } from '../todos/queries.ts'
import type { TodoServices } from '../todos/routes.ts'
import { listShares, share, unshare } from './queries.ts'

export const role = z.enum(['viewer', 'editor'])

const shareSchema = z.object({ userId: z.string(), role }).meta({ id: 'Share' })

function recipientOf(request: HonoRequest, caller: Principal): string {
  const userId = pathUser(request, caller, 'userId')
  if (isUserId(userId)) return userId
  throw invalid([{ field: 'userId', message: 'is too long for a user id, or holds a control character' }])
}

export function sharingRoutes(services: TodoServices): Route[] {
  const { db, guards, write } = services
  const path = '/users/{id}/todos/{todoId}/shares/{userId}'
  return [
    route(
      {
        operationId: 'shareTodo',
        summary: 'Share a todo, or change a role',
        method: 'PUT',
        path,
        guard: guards.owner,
        body: { schema: z.strictObject({ role, userId: z.unknown().optional().meta({ readOnly: true }) }) },
        responses: {
          200: { description: 'The share, whether or not that user exists yet.', schema: shareSchema },
        },
      },
      async ({ caller, request, body }) => {
        const userId = recipientOf(request, caller)
        if (userId === caller.id)
          throw invalid([{ field: 'userId', message: "is the owner's own id; name someone else" }])
        await write(caller, (edit) => share(edit, todoIdOf(request), userId, body.role))
        return json({ userId, role: body.role })
      },
    ),
    route(
      {
        operationId: 'listShares',
        summary: 'List who has a todo',
        method: 'GET',
        path: '/users/{id}/todos/{todoId}/shares',
        guard: guards.owner,
        responses: { 200: { description: 'All its shares.', schema: z.array(shareSchema) } },
      },
      async ({ caller, request }) => json(await listShares(db, caller.id, todoIdOf(request))),
    ),
    route(
      {
        operationId: 'unshareTodo',
        summary: "Withdraw a share, or give up one's own",
        method: 'DELETE',
        path,
        guard: ownerOr('viewer', services),
        responses: { 204: { description: 'That user does not have the todo.' } },
      },
      async ({ caller: { principal, ownerId }, request }) => {
        await write(
          principal,
          (edit) => unshare(edit, todoIdOf(request), recipientOf(request, principal)),
          ownerId,
        )
        return NO_CONTENT
      },
    ),
    route(
      {
        operationId: 'listShared',
        summary: 'List the todos that others share with the caller',
        method: 'GET',
        path: '/users/{id}/shared',
        guard: guards.owner,
        query: listQuery,
        responses: { 200: PAGE_RESPONSE },
      },
      (call) =>
        pageReply(
          call,
          '/shared',
          ORDERINGS[call.query.sort],
          filtered(sharedTodos(db, call.caller.id), call.query),
        ),
    ),
  ]
}
