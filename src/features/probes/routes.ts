import { Hono } from 'hono'
import { sql } from 'kysely'
import { z } from 'zod'
import type { KeyState } from '../../auth/keys/source.ts'
import type { Provider } from '../../auth/providers/provider.ts'
import type { Revocations } from '../../auth/revocation/watcher.ts'
import type { Database } from '../../platform/database/tables.ts'
import { describeUnder } from '../../platform/http/describe.ts'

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

const describe = describeUnder('Server')

export function probeRoutes({ db, providers, revocations }: Services, isStopping: () => boolean) {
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

  return new Hono()
    .get(
      '/health_check',
      describe({
        operationId: 'getHealth',
        summary: 'Whether the process is alive',
        responses: { 200: { description: 'Alive. The body is empty.' } },
      }),
      (c) => c.body(null, 200, { 'content-length': '0' }),
    )
    .get(
      '/ready',
      describe({
        operationId: 'getReadiness',
        summary: 'Whether the server can do its job',
        responses: {
          200: { description: 'Ready.', schema: readinessSchema },
          503: { description: 'Not ready.', schema: readinessSchema },
        },
      }),
      async (c) => {
        const database = revocations.isCurrent() && (await databaseAnswers()) ? 'ok' : 'unavailable'
        const states = Object.fromEntries(providers.map((provider) => [provider.name, keyState(provider)]))
        // One provider's outage must not take the server away from the users of the others.
        const hasKeys = providers.some(({ sources }) =>
          sources.some((source) => source.state() !== 'unavailable'),
        )
        const ready = database === 'ok' && hasKeys && !isStopping()
        if (!ready) c.header('retry-after', '2')
        return c.json({ ready, database, providers: states }, ready ? 200 : 503)
      },
    )
}

function keyState({ sources }: Provider): KeyState {
  const states = sources.map((source) => source.state())
  return states.find((state) => state !== 'ok') ?? 'ok'
}
