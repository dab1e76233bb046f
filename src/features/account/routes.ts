import { z } from 'zod'
import type { Directory } from '../../auth/users/directory.ts'
import type { Guards } from '../../auth/users/ids.ts'
import { json, NO_CONTENT, rawJson } from '../../platform/http/reply.ts'
import { type Route, route } from '../../platform/http/route.ts'

const userSchema = z
  .object({
    id: z.string(),
    name: z.string().nullable(),
    email: z.string().nullable(),
    createdAt: z.iso.datetime(),
    updatedAt: z.iso.datetime(),
  })
  .meta({ id: 'User' })

export function userRoutes({ guards, directory }: { guards: Guards; directory: Directory }): Route[] {
  return [
    route(
      {
        operationId: 'getProfile',
        summary: "The token's verified claims",
        method: 'GET',
        path: '/profile',
        guard: guards.user,
        responses: {
          200: { description: 'The claims, exactly as in the token.', schema: z.looseObject({}) },
        },
      },
      ({ caller }) => rawJson(caller.claimsJson),
    ),
    route(
      {
        operationId: 'getUser',
        summary: 'Read the account',
        method: 'GET',
        path: '/users/{id}',
        guard: guards.owner,
        responses: { 200: { description: 'The user.', schema: userSchema } },
      },
      async ({ caller }) => json(await directory.load(caller)),
    ),
    route(
      {
        operationId: 'eraseUser',
        summary: 'Erase the account and all that it has',
        method: 'DELETE',
        path: '/users/{id}',
        guard: guards.owner,
        responses: { 204: { description: 'Erased. The next request starts an empty account.' } },
      },
      async ({ caller }) => {
        await directory.erase(caller)
        return NO_CONTENT
      },
    ),
  ]
}
