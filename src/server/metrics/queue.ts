import { sql } from 'kysely'
import { Counter, Gauge, type Registry } from 'prom-client'
import type { Database } from '../../platform/database/tables.ts'
import { QUEUES } from '../../platform/queue/old.ts'

const DEPTH = sql<{ ready: number; delayed: number; active: number; age: number }>`
  select count(*) filter (where is_ready) as ready,
         count(*) filter (where state < 'active' and not is_ready) as delayed,
         count(*) filter (where state = 'active') as active,
         coalesce(date_part('epoch', now() - min(start_after) filter (where is_ready)), 0) as age
  from (select state, start_after, state < 'active' and start_after <= now() as is_ready
        from pgboss.job where name = ${QUEUES.delivery.name}) jobs`

/** The gauges describe the one queue that all processes share; `attempts` are this process's own. */
export function addQueueMetrics(registry: Registry, db: Database, attempts: Record<string, number>): void {
  const shared = { registers: [registry], aggregator: 'max' as const }
  // While the database is away, the other metrics must still be served.
  const read = () =>
    DEPTH.execute(db).then(
      ({ rows }) => rows[0],
      () => undefined,
    )

  new Gauge({
    ...shared,
    name: 'sidetracked_queue_jobs',
    help: 'Webhook deliveries that are ready, waiting for a retry, or with a worker.',
    labelNames: ['state'],
    async collect() {
      const depth = await read()
      this.reset()
      if (depth)
        for (const state of ['ready', 'delayed', 'active'] as const) this.set({ state }, depth[state])
    },
  })
  new Gauge({
    ...shared,
    name: 'sidetracked_queue_age_seconds',
    help: 'How long the oldest ready delivery has waited for a worker.',
    async collect() {
      const depth = await read()
      if (depth) this.set(depth.age)
    },
  })
  new Counter({
    name: 'sidetracked_webhook_attempts_total',
    help: 'Attempts at a delivery.',
    labelNames: ['result'],
    registers: [registry],
    collect() {
      this.reset()
      for (const [result, count] of Object.entries(attempts)) this.inc({ result }, count)
    },
  })
}
