import { type Driver, Kysely, PostgresAdapter, PostgresIntrospector, PostgresQueryCompiler } from 'kysely'
import pg from 'pg'
import { Problem, reasonOf } from '../errors.ts'
import type { Logger } from '../logger.ts'
import { Connection, databaseUnavailable } from './connection.ts'
import type { Database } from './tables.ts'

const CONNECT_TIMEOUT_MS = 5000
const IDLE_MS = 60_000
/** How many times longer a statement may take that changes a whole account. */
const BULK_FACTOR = 12

export interface PoolSettings {
  size: number
  /** How many queries may wait for a connection. */
  queue: number
  statementTimeoutSeconds: number
  /** Behind a pooler in transaction mode, a connection keeps no settings or prepared statements. */
  isBehindPooler: boolean
}

export type Pool = ReturnType<typeof openPool>

export function openPool(
  url: string,
  { size, queue, statementTimeoutSeconds, isBehindPooler }: PoolSettings,
  logger: Logger,
) {
  const timeoutMs = statementTimeoutSeconds * 1000
  // Counters stay far below 2^53, so they need not arrive as text.
  const types = new pg.TypeOverrides()
  types.setTypeParser(pg.types.builtins.INT8, Number)

  const pool = new pg.Pool({
    connectionString: url,
    application_name: 'sidetracked',
    max: size,
    types,
    connectionTimeoutMillis: Math.min(CONNECT_TIMEOUT_MS, timeoutMs),
    idleTimeoutMillis: IDLE_MS,
    statement_timeout: isBehindPooler ? false : timeoutMs,
    keepAlive: true,
  })
  pool.on('error', (error) => logger.warn({ reason: reasonOf(error) }, 'lost an idle database connection'))
  // A connection lost while in use fails its next query; without a listener it would end the process.
  pool.on('connect', (client) => client.on('error', () => {}))

  async function connect(timeoutMs: number): Promise<Connection> {
    if (pool.waitingCount - pool.idleCount >= queue)
      throw new Problem('overloaded', 'The server is past its capacity. Try again shortly.')
    try {
      return new Connection(await pool.connect(), timeoutMs, !isBehindPooler)
    } catch (error) {
      throw databaseUnavailable(error)
    }
  }

  return {
    db: kyselyOn(() => connect(timeoutMs)),
    /** The same pool, for transactions whose statements may touch all of a user's todos. */
    bulkDb: kyselyOn(() => connect(timeoutMs * BULK_FACTOR)),
    usage: () => ({
      busy: pool.totalCount - pool.idleCount,
      idle: pool.idleCount,
      waiting: pool.waitingCount,
    }),
    close: () => pool.end(),
  }
}

function kyselyOn(acquireConnection: () => Promise<Connection>): Database {
  const driver: Driver = {
    init: async () => {},
    acquireConnection,
    beginTransaction: (connection: Connection) => connection.begin(),
    commitTransaction: (connection: Connection) => connection.commit(),
    rollbackTransaction: (connection: Connection) => connection.rollback(),
    releaseConnection: async (connection: Connection) => connection.release(),
    destroy: async () => {},
  }
  return new Kysely({
    dialect: {
      createDriver: () => driver,
      createAdapter: () => new PostgresAdapter(),
      createQueryCompiler: () => new PostgresQueryCompiler(),
      createIntrospector: (db) => new PostgresIntrospector(db),
    },
  })
}
