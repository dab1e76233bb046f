import type { DatabaseConnection, QueryResult } from 'kysely'
import pg from 'pg'
import { Problem, reasonOf } from '../errors.ts'
import type { PreparedQuery } from './prepared.ts'

/** SQLSTATE classes that say "not now": connection, rollback, resources, shutdown or timeout, I/O, read-only. */
const PASSING_FAULT = /^(08|40|53|57|58|25006|25P03|55P03)/

/** After a network split, PostgreSQL would otherwise keep a lost transaction's locks for hours. */
const ABANDONED_AFTER_MS = 15_000

export function databaseUnavailable(cause: unknown): Problem {
  return new Problem('database_unavailable', 'The database is not answering. Try again shortly.', {
    cause,
    diagnosis: { reason: reasonOf(cause) },
  })
}

// pg writes a Date in local time, and loses the seconds of historical offsets.
const asParameter = (value: unknown) => (value instanceof Date ? value.toISOString() : value)

/** One pooled connection, on which an outage becomes a 503 and anything else stays a bug. */
export class Connection implements DatabaseConnection {
  readonly #client: pg.PoolClient
  readonly #timeoutMs: number
  readonly #mayPrepare: boolean
  #isBroken = false

  constructor(client: pg.PoolClient, timeoutMs: number, mayPrepare: boolean) {
    this.#client = client
    this.#timeoutMs = timeoutMs
    this.#mayPrepare = mayPrepare
  }

  async executeQuery<Row>({
    sql,
    parameters,
    name,
  }: Pick<PreparedQuery, 'sql' | 'parameters' | 'name'>): Promise<QueryResult<Row>> {
    const query = {
      text: sql,
      values: parameters.map(asParameter),
      name: this.#mayPrepare ? name : undefined,
      // PostgreSQL keeps the same limit; this one is for when it does not answer at all.
      query_timeout: this.#timeoutMs,
    }
    try {
      const { rows, rowCount } = await this.#client.query(query)
      return { rows, numAffectedRows: BigInt(rowCount ?? 0) }
    } catch (error) {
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
    const sql = `begin isolation level read committed; set local statement_timeout = ${this.#timeoutMs};
      set local idle_in_transaction_session_timeout = ${ABANDONED_AFTER_MS}`
    await this.executeQuery({ sql, parameters: [] })
  }

  async commit(): Promise<void> {
    await this.executeQuery({ sql: 'commit', parameters: [] })
  }

  /** Closing a broken connection rolls back just as well, and cannot hang. */
  async rollback(): Promise<void> {
    if (this.#isBroken) return
    await this.executeQuery({ sql: 'rollback', parameters: [] }).catch(() => {
      this.#isBroken = true
    })
  }

  release(): void {
    this.#client.release(this.#isBroken)
  }
}
