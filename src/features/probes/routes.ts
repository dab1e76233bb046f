import { sql } from 'kysely'
import { z } from 'zod'
import type { KeyState } from '../../auth/keys/source.ts'
import type { Provider } from '../../auth/providers/provider.ts'
import type { Revocations } from '../../auth/revocation/watcher.ts'
import type { Database } from '../../platform/database/tables.ts'
import { json } from '../../platform/http/reply.ts'
import { anyone, type Route, route } from '../../platform/http/route.ts'

const readinessSchema = z
  .object({
    ready: z.boolean(),
    database: z.enum(['ok', 'unavailable']),
    providers: z.record(z.string(), z.enum(['ok', 'stale', 'unavailable'])),
  })
  .meta({ id: 'Readiness' })

interface Services {
  db: Database
  providers: Provider[]
  revocations: Revocations
}

export function healthRoutes({ db, providers, revocations }: Services, isStopping: () => boolean): Route[] {
  // Anyone may ask, so concurrent askers share one query.
  let probe: Promise<boolean> | undefined
  function databaseAnswers(): Promise<boolean> {
    probe ??= sql`select 1`
      .execute(db)
      .then(
        () => true,
        () => false,
      )
      .finally(() => {
        probe = undefined
      })
    return probe
  }

  return [
    route(
      {
        operationId: 'getHealth',
        summary: 'Whether the process is alive',
        method: 'GET',
        path: '/health_check',
        guard: anyone,
        responses: { 200: { description: 'Alive. The body is empty.' } },
      },
      () => ({ status: 200, body: '' }),
    ),
    route(
      {
        operationId: 'getReadiness',
        summary: 'Whether the server can do its job',
        method: 'GET',
        path: '/ready',
        guard: anyone,
        responses: {
          200: { description: 'Ready.', schema: readinessSchema },
          503: { description: 'Not ready.', schema: readinessSchema },
        },
      },
      async () => {
        const database = revocations.isCurrent() && (await databaseAnswers()) ? 'ok' : 'unavailable'
        const states = Object.fromEntries(providers.map((provider) => [provider.name, keyState(provider)]))
        // One provider's outage must not take the server away from the users of the others.
        const hasKeys = providers.some(({ sources }) =>
          sources.some((source) => source.state() !== 'unavailable'),
        )
        const ready = database === 'ok' && hasKeys && !isStopping()
        return json(
          { ready, database, providers: states },
          ready ? 200 : 503,
          ready ? {} : { 'retry-after': '2' },
        )
      },
    ),
  ]
}

function keyState({ sources }: Provider): KeyState {
  const states = sources.map((source) => source.state())
  return states.find((state) => state !== 'ok') ?? 'ok'
}
