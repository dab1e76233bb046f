// Waiting for a lock in PostgreSQL occupies a connection, so a few blocked requests could exhaust the pool.
// Requests therefore time out quickly, release their connection, and retry.

import { setTimeout as sleep } from 'node:timers/promises'
import { sql } from 'kysely'
import { Problem } from '../errors.ts'

export const LOCK_WAIT_MS = 25
const FIRST_PAUSE_MS = 20
const LONGEST_PAUSE_MS = 500

/** The transaction was rolled back because of a lock timeout or a deadlock, and can be retried. */
export class LockBusy extends Problem {
  constructor(cause: unknown) {
    super('overloaded', 'A long change to these todos is under way. Try again shortly.', { cause })
  }
}

/** Turns off the lock timeout for the rest of a transaction that would be too costly to retry. */
export const WAIT_FOR_LOCKS = sql`set local lock_timeout = 0`

/** Retries a transaction with exponential backoff while it fails on locks, for up to `maxWaitMs`. */
export async function retryingLocks<T>(maxWaitMs: number, transact: () => Promise<T>): Promise<T> {
  const deadline = performance.now() + maxWaitMs
  for (let pauseMs = FIRST_PAUSE_MS; ; pauseMs = Math.min(2 * pauseMs, LONGEST_PAUSE_MS)) {
    try {
      return await transact()
    } catch (error) {
      if (!(error instanceof LockBusy) || performance.now() > deadline) throw error
    }
    await sleep(pauseMs * (0.5 + Math.random()))
  }
}
