import type { BlockList } from 'node:net'
import type { HonoRequest } from 'hono'
import { z } from 'zod'
import { userUrl } from '../../auth/users/ids.ts'
import { json, NO_CONTENT } from '../../platform/http/reply.ts'
import { type Route, route } from '../../platform/http/route.ts'
import { invalid } from '../../platform/http/validate.ts'
import { IDEMPOTENCY_KEY, once } from '../todos/idempotency.ts'
import { pageQuery } from '../todos/paging.ts'
import { isUuid } from '../todos/queries.ts'
import type { TodoServices } from '../todos/routes.ts'
import { createAddressGuard, ForbiddenAddress } from './address.ts'
import {
  createWebhook,
  deleteWebhook,
  getWebhook,
  listDeliveries,
  listWebhooks,
  webhookNotFound,
} from './queries.ts'
import { deliverySchema, webhookInput, webhookSchema } from './schema.ts'

const LOOKUP_TIMEOUT_MS = 3000

function hookIdOf(request: HonoRequest): string {
  const id = request.param('hookId') ?? ''
  if (!isUuid(id)) throw webhookNotFound()
  return id
}

export function webhookRoutes({
  config,
  db,
  clock,
  guards,
  write,
}: TodoServices & { config: { webhookAllow?: BlockList } }): Route[] {
  const guard = createAddressGuard(config.webhookAllow)

  /** A name that does not resolve just now is let through: every attempt checks it again. */
  function assertPublic(url: string): Promise<void> {
    return new Promise((resolve, reject) => {
      const cancel = clock.after(LOOKUP_TIMEOUT_MS, resolve)
      guard(url)
        .catch(
          (error) =>
            error instanceof ForbiddenAddress && reject(invalid([{ field: 'url', message: error.message }])),
        )
        .then(cancel)
        .then(resolve)
    })
  }

  const all = { path: '/users/{id}/webhooks', guard: guards.owner }
  const one = { path: '/users/{id}/webhooks/{hookId}', guard: guards.owner }
  return [
    route(
      {
        ...all,
        method: 'POST',
        operationId: 'createWebhook',
        summary: "Have events of the caller's todos sent to a URL",
        headers: IDEMPOTENCY_KEY,
        body: { schema: webhookInput },
        responses: {
          201: {
            description: 'The webhook, with its signing `secret`.',
            schema: webhookSchema,
            headers: { Location: 'Its URL here.' },
          },
        },
      },
      async (call) => {
        const { caller, base, body } = call
        await assertPublic(body.url)
        return write.bulk(
          caller,
          once(call, async (edit) => {
            const webhook = await createWebhook(edit, body, base)
            return json(webhook, 201, { location: `${userUrl(base, caller.id)}/webhooks/${webhook.id}` })
          }),
        )
      },
    ),
    route(
      {
        ...all,
        method: 'GET',
        operationId: 'listWebhooks',
        summary: 'List webhooks',
        responses: { 200: { description: 'All of them.', schema: z.array(webhookSchema) } },
      },
      async ({ caller }) => json(await listWebhooks(db, caller.id)),
    ),
    route(
      {
        ...one,
        method: 'GET',
        operationId: 'getWebhook',
        summary: 'Read a webhook',
        responses: { 200: { description: 'The webhook.', schema: webhookSchema } },
      },
      async ({ caller, request }) => json(await getWebhook(db, caller.id, hookIdOf(request))),
    ),
    route(
      {
        ...one,
        method: 'DELETE',
        operationId: 'deleteWebhook',
        summary: 'Delete a webhook',
        responses: { 204: { description: 'Deleted, with its waiting deliveries.' } },
      },
      async ({ caller, request }) => {
        await write.bulk(caller, (edit) => deleteWebhook(edit, hookIdOf(request)))
        return NO_CONTENT
      },
    ),
    route(
      {
        ...one,
        path: `${one.path}/deliveries`,
        method: 'GET',
        operationId: 'listDeliveries',
        summary: "List a webhook's recent deliveries",
        query: pageQuery.pick({ limit: true }),
        responses: { 200: { description: 'Newest first.', schema: z.array(deliverySchema) } },
      },
      async ({ caller, request, query }) =>
        json(await listDeliveries(db, caller.id, hookIdOf(request), query.limit)),
    ),
  ]
}
