import { Counter, collectDefaultMetrics, Gauge, Histogram, Registry } from 'prom-client'
import type { RouteServices } from '../../auth/guards.ts'
import type { Hub } from '../../features/sync/hub.ts'
import type { Attempts } from '../../features/webhooks/attempt.ts'
import type { Access } from '../../platform/http/access-log.ts'
import { addQueueMetrics } from './queue.ts'

const DURATION_BUCKETS_SECONDS = [0.001, 0.005, 0.025, 0.1, 0.5, 2.5, 10]

type Services = RouteServices & { hub: Hub; attempts: Attempts }

/** Prometheus metrics of one process. Every label comes from a fixed set, never from a client. */
export function createMetrics({ providers, verifier, pool, clock, hub, attempts, memoryBudget }: Services) {
  const registry = new Registry()
  const registers = [registry]
  collectDefaultMetrics({ register: registry })

  const requests = new Counter({
    name: 'sidetracked_requests_total',
    help: 'Requests answered.',
    labelNames: ['method', 'route', 'status'],
    registers,
  })
  const refusals = new Counter({
    name: 'sidetracked_refusals_total',
    help: 'Error answers, by code.',
    labelNames: ['code'],
    registers,
  })
  const durations = new Histogram({
    name: 'sidetracked_request_duration_seconds',
    help: 'Time to the start of the answer.',
    labelNames: ['route'],
    buckets: DURATION_BUCKETS_SECONDS,
    registers,
  })

  new Counter({
    name: 'sidetracked_token_cache_total',
    help: 'Look-ups in the cache of verified tokens.',
    labelNames: ['result'],
    registers,
    collect() {
      this.reset()
      for (const [result, count] of Object.entries(verifier.cacheCounts)) this.inc({ result }, count)
    },
  })
  new Counter({
    name: 'sidetracked_introspections_total',
    help: 'Calls to a provider about an opaque token, and those that the cap held back.',
    labelNames: ['provider', 'result'],
    registers,
    collect() {
      this.reset()
      for (const { name, introspector } of providers) {
        for (const [result, count] of Object.entries(introspector?.counts ?? {}))
          this.inc({ provider: name, result }, count)
      }
    },
  })
  new Gauge({
    name: 'sidetracked_key_age_seconds',
    help: "Time since a provider's keys were last fetched.",
    labelNames: ['provider'],
    aggregator: 'max',
    registers,
    collect() {
      for (const { name, sources } of providers) {
        for (const source of sources) if (source.ageMs) this.set({ provider: name }, source.ageMs() / 1000)
      }
    },
  })
  new Gauge({
    name: 'sidetracked_pool_connections',
    help: 'Database connections that are busy or idle, and queries waiting for one.',
    labelNames: ['state'],
    registers,
    collect() {
      for (const [state, count] of Object.entries(pool.usage())) this.set({ state }, count)
    },
  })
  new Gauge({
    name: 'sidetracked_event_streams',
    help: 'Open event streams.',
    registers,
    collect() {
      this.set(hub.size())
    },
  })

  new Gauge({
    name: 'sidetracked_reserved_bytes',
    help: "Memory that users' requests and unread answers hold.",
    registers,
    collect() {
      this.set(memoryBudget.held())
    },
  })

  // Last, so that their queries do not show in the pool's figures.
  addQueueMetrics(registry, { db: pool.db, clock, attempts })

  function observe({ method, route, status, code, durationMs }: Access): void {
    requests.inc({ method: route ? method : 'other', route: route ?? 'none', status })
    durations.observe({ route: route ?? 'none' }, durationMs / 1000)
    if (code) refusals.inc({ code })
  }

  return { registry, observe }
}
