import { CompiledQuery } from 'kysely'
import type PgBoss from 'pg-boss'
import type { Database } from '../database/tables.ts'

export const QUEUES = {
  // A worker reschedules a failed delivery itself. These retries are for a job whose worker died.
  delivery: { name: 'delivery', expireInSeconds: 30, retryLimit: 100, retryDelay: 1 },
  purge: { name: 'purge', policy: 'short', expireInSeconds: 600, retryLimit: 0 },
} as const

export type Query = (text: string, values: unknown[]) => Promise<{ rows: unknown[] }>

/**
 * Runs pg-boss's SQL on a connection of ours. Its own BEGIN and COMMIT are dropped: several statements in
 * one query are a transaction anyway, and a failure then leaves the connection clean.
 */
export function adapt(query: Query): PgBoss.Db {
  return { executeSql: (text, values) => query(text.replace(/^\s*BEGIN;|COMMIT;\s*$/g, ''), values ?? []) }
}

/** The option that makes a pg-boss call part of a transaction. */
export const within = (db: Database) => ({
  db: adapt((text, values) => db.executeQuery(CompiledQuery.raw(text, values))),
})
