import type { Hono } from 'hono'
import type { Registry } from 'prom-client'
import type { Config } from './config.ts'
import { userRoutes } from './features/account/routes.ts'
import { pageRoutes } from './features/pages/routes.ts'
import { healthRoutes } from './features/probes/routes.ts'
import { sharingRoutes } from './features/sharing/routes.ts'
import { sessionRoutes } from './features/sign-in/routes.ts'
import { syncRoutes } from './features/sync/routes.ts'
import { batchRoute } from './features/todos/batch.ts'
import { listRoutes, todoRoutes } from './features/todos/routes.ts'
import { trashRoutes } from './features/todos/trash.ts'
import { metadataRoute } from './features/tokens/metadata.ts'
import { revocationRoutes } from './features/tokens/routes.ts'
import { transferRoutes } from './features/transfer/routes.ts'
import { webhookRoutes } from './features/webhooks/routes.ts'
import { type Clock, systemClock } from './platform/clock.ts'
import { openApiRoute } from './platform/http/openapi.ts'
import { createRouter } from './platform/http/router.ts'
import { type Logger, silentLogger } from './platform/logger.ts'
import { openServices } from './services.ts'

export interface AppOptions {
  logger?: Logger
  clock?: Clock
  /** Starts the built-in worker this much later, in the background. */
  workDelayMs?: number
}

export type App = Hono & {
  /** Present when a metrics port is set. */
  metrics?: Registry
  /** Fails /ready and ends the event streams, which would otherwise keep a server from closing. */
  drain(): void
  /** Stops background work and lets go of the database. */
  close(): Promise<void>
}

/** Opens and migrates the database, and returns the whole API as a Hono app. */
export async function createApp(config: Config, options: AppOptions = {}): Promise<App> {
  const { logger = silentLogger, clock = systemClock, workDelayMs = 0 } = options
  const services = await openServices(config, clock, logger, workDelayMs)
  const metrics =
    config.metricsPort === undefined
      ? undefined
      : (await import('./server/metrics/registry.ts')).createMetrics(services)
  let isStopping = false

  const api = {
    Users: userRoutes(services),
    Todos: [...listRoutes(services), batchRoute(services), ...todoRoutes(services), ...trashRoutes(services)],
    Sharing: sharingRoutes(services),
    Sync: [...syncRoutes(services), ...transferRoutes(services)],
    Webhooks: webhookRoutes(services),
    Tokens: [...revocationRoutes(services), metadataRoute(services)],
    Browser: [
      ...pageRoutes({ servesApp: config.web }),
      ...(services.sessions ? sessionRoutes(services, services.sessions) : []),
    ],
    Server: healthRoutes(services, () => isStopping),
  }
  const app = createRouter([...Object.values(api).flat(), openApiRoute(api)], {
    ...config,
    logger,
    observe: metrics?.observe,
  })

  function drain(): void {
    isStopping = true
    void services.hub.close()
  }
  return Object.assign(app, { metrics: metrics?.registry, drain, close: services.close })
}
