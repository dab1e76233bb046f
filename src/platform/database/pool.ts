import { type Driver, Kysely, PostgresAdapter, PostgresIntrospector, PostgresQueryCompiler } from 'kysely'
import pg from 'pg'
import { Problem, reasonOf } from '../errors.ts'
import type { Logger } from '../logger.ts'
import { createSemaphores } from '../semaphore.ts'
import { Connection, type ConnectionOptions, databaseUnavailable } from './connection.ts'
import { LOCK_WAIT_MS, retryingLocks } from './locks.ts'
import { SET_SESSION } from './session.ts'
import type { Database } from './tables.ts'

const CONNECT_TIMEOUT_MS = 5000
const IDLE_MS = 60_000
/** How many times longer a statement may take that changes a whole account. */
const BULK_FACTOR = 12

/** What part of the pool one user may hold. */
const SHARE = 1 / 3

export interface PoolSettings {
  size: number
  /** How many queries may wait for a connection. */
  queue: number
  statementTimeoutSeconds: number
  /** Behind a pooler in transaction mode, a connection keeps no settings or prepared statements. */
  isBehindPooler: boolean
}

export type DatabaseFor = (party: string) => Database

export type Pool = ReturnType<typeof openPool>

/** `onConnect` runs on each new connection, before anything else does, and again at each use until it gives true. */
export function openPool(
  url: string,
  { size, queue, statementTimeoutSeconds, isBehindPooler }: PoolSettings,
  logger: Logger,
  onConnect?: (connection: Connection) => Promise<boolean>,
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

  const prepared = new WeakSet<pg.PoolClient>()
  const shareSize = Math.max(Math.floor(size * SHARE), 1)
  const semaphores = createSemaphores({
    concurrency: shareSize,
    maxWaiting: queue,
    detail: 'Too many of your requests are waiting.',
  })

  async function prepare(connection: Connection): Promise<boolean> {
    if (!isBehindPooler) await connection.executeQuery({ sql: SET_SESSION, parameters: [] })
    return onConnect?.(connection) ?? true
  }

  async function connect(options: Omit<ConnectionOptions, 'isBehindPooler'>): Promise<Connection> {
    if (pool.waitingCount - pool.idleCount >= queue)
      throw new Problem('overloaded', 'The server is past its capacity. Try again shortly.')
    const client = await pool.connect().catch((error) => Promise.reject(databaseUnavailable(error)))
    if (!prepared.has(client)) {
      const first = new Connection(client, { timeoutMs, lockWaitMs: 0, isBehindPooler })
      const isDone = await prepare(first).catch((error) => {
        first.release({ isBroken: true })
        throw error
      })
      if (isDone) prepared.add(client)
    }
    return new Connection(client, { ...options, isBehindPooler })
  }

  /** Past its share, a party waits in a line of its own, which keeps no one else from the pool. */
  async function connectFor(party: string, timeoutMs: number, lockWaitMs: number): Promise<Connection> {
    await semaphores.acquire(party, timeoutMs)
    const onRelease = () => semaphores.release(party)
    try {
      return await connect({ timeoutMs, lockWaitMs, onRelease })
    } catch (error) {
      // When the database is away, all who wait hear so at once, not one timeout after another.
      semaphores.refuseWaiting(party, error)
      onRelease()
      throw error
    }
  }

  return {
    /** For the server's own work. What a user asks for goes through `dbFor`. */
    db: kyselyOn(() => connect({ timeoutMs, lockWaitMs: 0 })),
    /** The same pool, for transactions whose statements may touch all of a user's todos. */
    bulkDb: kyselyOn(() => connect({ timeoutMs: timeoutMs * BULK_FACTOR, lockWaitMs: 0 })),
    /** The pool as far as one party, such as a user, may hold it. */
    dbFor: (party: string) => kyselyOn(() => connectFor(party, timeoutMs, 0)),
    /** The same, but on another party's share if the first is in use by the time that a statement is sent. */
    dbForIdle: (party: string, other: string) =>
      kyselyOn(() => connectFor(semaphores.isIdle(party) ? party : other, timeoutMs, 0)),
    /** A party's transaction, which holds no connection while another has the locks that it needs. */
    transact<T>(party: string, work: (trx: Database) => Promise<T>, { isBulk = false } = {}): Promise<T> {
      const limitMs = isBulk ? timeoutMs * BULK_FACTOR : timeoutMs
      const db = kyselyOn(() => connectFor(party, limitMs, LOCK_WAIT_MS))
      return retryingLocks(limitMs, () => db.transaction().execute(work))
    },
    size,
    queue,
    shareSize,
    usage: () => ({
      busy: pool.totalCount - pool.idleCount,
      idle: pool.idleCount,
      waiting: semaphores.waiting() + pool.waitingCount,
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
