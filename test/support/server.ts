import { afterAll, onTestFinished } from 'vitest'
import { createApp, loadConfig } from '../../src/index.ts'
import { openPool } from '../../src/platform/database/pool.ts'
import { listen } from '../../src/server/listen.ts'
import { purgeAll } from '../../src/server/worker/purge.ts'
import { createClient } from './client.ts'
import { createTestClock } from './clock.ts'
import { createMigratedDatabase } from './database.ts'
import { SECRET, sign } from './tokens.ts'

export const WITH_WORKER = { SIDETRACKED_WORK_QUEUE: 'true' }

async function start(env, { clock = createTestClock(), database }) {
  const own = database ? undefined : await createMigratedDatabase()
  database ??= own
  const logs = []
  const level = (level) => (fields, msg) => logs.push({ level, msg, ...fields })
  const logger = { debug: level('debug'), info: level('info'), warn: level('warn'), error: level('error') }

  const config = loadConfig({
    DATABASE_URL: database.url,
    PORT: '0',
    SIDETRACKED_SECRET: SECRET,
    SIDETRACKED_WORK_QUEUE: 'false',
    ...env,
  })
  const app = await createApp(config, { logger, clock })
  const listener = await listen(app, config)

  /** Claims that are valid at the clock's present time. */
  const claims = (more = {}) => ({
    sub: crypto.randomUUID(),
    iat: clock.seconds(),
    exp: clock.seconds() + 3600,
    ...more,
  })
  const client = (token = undefined) => createClient(listener.url, token)

  return {
    app,
    clock,
    config,
    database,
    env,
    logs,
    url: listener.url,
    claims,
    client,
    /** A client with an HS256 token; for a new user, unless `sub` is given. */
    async user(more = {}) {
      const signed = claims({ exp: clock.seconds() + 365 * 86_400, ...more })
      return { id: signed.sub, ...client(await sign(signed)) }
    },
    /** Runs the purge as a worker would, at the clock's time. */
    async purge() {
      const pool = openPool(database.url, config.pool, logger)
      await purgeAll(pool.bulkDb, clock.now(), logger).finally(pool.close)
    },
    async close() {
      await listener.close()
      await app.close()
      await own?.drop()
    },
  }
}

/**
 * A real server for one test, on its own database and clock unless given another's. It has a secret;
 * `SIDETRACKED_SECRET: ''` takes that away. It works the queue only `WITH_WORKER`.
 */
export async function startServer(env = {}, options = {}) {
  const server = await start(env, options)
  onTestFinished(server.close)
  return server
}

/** The same, for a whole file. */
export async function sharedServer(env = {}, options = {}) {
  const server = await start(env, options)
  afterAll(server.close)
  return server
}
