import pg from 'pg'
import { onTestFinished } from 'vitest'

/** Runs a statement in a transaction that stays open, as a long write's does. Returns the way to commit it. */
export async function holdLock({ database }, statement, values = []) {
  const client = new pg.Client(database.url).on('error', () => {})
  await client.connect()
  onTestFinished(() => client.end())
  await client.query('begin')
  await client.query(statement, values)
  return async (lastStatement = '', lastValues = []) => {
    await client.query(lastStatement, lastValues)
    await client.query('commit')
  }
}

/** One row for each connection that waits for a lock. */
export const lockWaiters = ({ database }) =>
  database.query(
    `select from pg_stat_activity where datname = current_database() and wait_event_type = 'Lock'`,
  )
