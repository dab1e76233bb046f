import { z } from 'zod'
import type { Revocations } from '../../auth/revocation/watcher.ts'
import { Problem } from '../../platform/errors.ts'
import { rawJson } from '../../platform/http/reply.ts'
import { type Route, route } from '../../platform/http/route.ts'
import { role } from '../sharing/routes.ts'
import type { TodoServices } from '../todos/routes.ts'
import { todoSchema } from '../todos/schema.ts'
import { changesJson, readChanges } from './changes.ts'
import { eventStream } from './event-stream.ts'
import type { Hub } from './hub.ts'

const EVENT_PAGE_SIZE = 50
// The second header keeps nginx from holding events back.
const EVENT_HEADERS = {
  'content-type': 'text/event-stream',
  'x-accel-buffering': 'no',
  'cache-control': 'private, no-store, no-transform',
}

const since = z.string().optional().meta({ description: 'The last cursor received. Without it, everything.' })

const changesSchema = z
  .object({
    todos: z.array(todoSchema),
    removed: z.array(z.uuid()),
    roles: z
      .record(z.string(), role)
      .optional()
      .meta({ description: "The caller's role in each shared todo, by id." }),
    cursor: z.string(),
    more: z.boolean(),
  })
  .meta({ id: 'Changes' })

export function syncRoutes({
  db,
  clock,
  guards,
  hub,
  revocations,
}: TodoServices & { hub: Hub; revocations: Revocations }): Route[] {
  return [
    route(
      {
        operationId: 'listChanges',
        summary: 'Own and shared todos that changed since a cursor',
        method: 'GET',
        path: '/users/{id}/changes',
        guard: guards.owner,
        query: z.object({ since, limit: z.number().int().min(1).max(500).default(200) }),
        responses: {
          200: { description: 'Ask again with `cursor` while `more` is true.', schema: changesSchema },
        },
      },
      async ({ caller, base, query }) =>
        rawJson(changesJson(base, await readChanges(db, caller, query.since, query.limit))),
    ),
    route(
      {
        operationId: 'streamChanges',
        summary: 'The same changes as server-sent events',
        method: 'GET',
        path: '/users/{id}/events',
        guard: guards.owner,
        query: z.object({ since }),
        headers: { 'Last-Event-ID': 'The id of the last event received. It wins over `since`.' },
        responses: {
          200: {
            description: 'Each event holds one `Changes` object.',
            schema: z.string(),
            mediaType: 'text/event-stream',
          },
        },
      },
      async ({ caller, base, query, request }) => {
        const first = await readChanges(
          db,
          caller,
          request.header('last-event-id') || query.since,
          EVENT_PAGE_SIZE,
        )
        if (request.method === 'HEAD') return { status: 200, headers: EVENT_HEADERS }

        async function read(cursor: string) {
          await guards.holder.admit({ request, base, headers: {} })
          return readChanges(db, caller, cursor, EVENT_PAGE_SIZE)
        }
        function assertAllowed(): void {
          if (clock.now() / 1000 >= caller.expiresAt)
            throw new Problem('token_expired', 'The token expired. Connect again with a new one.')
          revocations.assertLive(caller)
        }
        const body = eventStream({ hub, clock, userId: caller.id, base, first, read, assertAllowed })
        return { status: 200, headers: EVENT_HEADERS, body }
      },
    ),
  ]
}
