import type { DatabaseConnection, QueryResult } from 'kysely'
import pg from 'pg'
import { codeOf, Problem, reasonOf } from '../errors.ts'
import { LockBusy } from './locks.ts'
import type { PreparedQuery } from './prepared.ts'
import { SET_LOCAL } from './session.ts'

/** SQLSTATE classes that say "not now": connection, rollback, resources, shutdown or timeout, I/O, read-only. */
const PASSING_FAULT = /^(08|40|53|57|58|25006|25P03)/
const LOCK_FAULT = /^(55P03|40P01)$/
const READ_ONLY = '25006'

/** After a network split, PostgreSQL would otherwise keep a lost transaction's locks for hours. */
const ABANDONED_AFTER_MS = 15_000

export function databaseUnavailable(cause: unknown): Problem {
  const state = codeOf(cause) === READ_ONLY ? 'is read-only, as a standby is' : 'is not answering'
  return new Problem('database_unavailable', `The database ${state}. Try again shortly.`, {
    cause,
    diagnosis: { reason: reasonOf(cause) },
  })
}

// pg writes a Date in local time, and loses the seconds of historical offsets.
const asParameter = (value: unknown) => (value instanceof Date ? value.toISOString() : value)

export interface ConnectionOptions {
  timeoutMs: number
  /** How long a transaction waits for a lock; 0 is as long as the statement may take. */
  lockWaitMs: number
  isBehindPooler: boolean
  onRelease?(): void
}

type Query = Pick<PreparedQuery, 'sql' | 'parameters' | 'name'>

/** One pooled connection, on which an outage becomes a 503 and anything else stays a bug. */
export class Connection implements DatabaseConnection {
  readonly #client: pg.PoolClient
  readonly #options: ConnectionOptions
  #isBroken = false
  #isInTransaction = false

  constructor(client: pg.PoolClient, options: ConnectionOptions) {
    this.#client = client
    this.#options = options
  }

  /** Behind a pooler only a transaction has our settings, so a lone statement gets one of its own. */
  executeQuery<Row>(query: Query): Promise<QueryResult<Row>> {
    return this.#options.isBehindPooler && !this.#isInTransaction ? this.#sendAlone(query) : this.#send(query)
  }

  async #sendAlone<Row>(query: Query): Promise<QueryResult<Row>> {
    try {
      await this.begin()
      const result = await this.#send<Row>(query)
      await this.commit()
      return result
    } catch (error) {
      await this.rollback()
      throw error
    }
  }

  async #send<Row>({ sql, parameters, name }: Query): Promise<QueryResult<Row>> {
    const query = {
      text: sql,
      values: parameters.map(asParameter),
      name: this.#options.isBehindPooler ? undefined : name,
      // PostgreSQL keeps the same limit; this one is for when it does not answer at all.
      query_timeout: this.#options.timeoutMs,
    }
    try {
      const { rows, rowCount } = await this.#client.query(query)
      return { rows, numAffectedRows: BigInt(rowCount ?? 0) }
    } catch (error) {
      if (LOCK_FAULT.test(codeOf(error) ?? '')) throw new LockBusy(error)
      if (error instanceof pg.DatabaseError && !PASSING_FAULT.test(error.code ?? '')) throw error
      this.#isBroken = true
      throw databaseUnavailable(error)
    }
  }

  streamQuery(): never {
    throw new Error('Read long results page by page, so that no client holds a connection.')
  }

  /** Writes rely on seeing what was committed while they waited for a lock, whatever the database's default. */
  async begin(): Promise<void> {
    const { timeoutMs, lockWaitMs, isBehindPooler } = this.#options
    const sql = `begin isolation level read committed; ${isBehindPooler ? `${SET_LOCAL};` : ''}
      set local statement_timeout = ${timeoutMs}; set local lock_timeout = ${lockWaitMs};
      set local idle_in_transaction_session_timeout = ${ABANDONED_AFTER_MS}`
    this.#isInTransaction = true
    await this.#send({ sql, parameters: [] })
  }

  async commit(): Promise<void> {
    this.#isInTransaction = false
    await this.#send({ sql: 'commit', parameters: [] })
  }

  /** Closing a broken connection rolls back just as well, and cannot hang. */
  async rollback(): Promise<void> {
    this.#isInTransaction = false
    if (this.#isBroken) return
    await this.#send({ sql: 'rollback', parameters: [] }).catch(() => {
      this.#isBroken = true
    })
  }

  release({ isBroken = false } = {}): void {
    this.#client.release(this.#isBroken || isBroken)
    this.#options.onRelease?.()
  }
}
