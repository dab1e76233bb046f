// A request that waited in PostgreSQL for another user's lock would hold a connection meanwhile, and a few
// such requests would hold the whole pool. So it gives up quickly, and tries again from outside the pool.

import { setTimeout as sleep } from 'node:timers/promises'
import { sql } from 'kysely'
import { Problem } from '../errors.ts'

export const LOCK_WAIT_MS = 25
const FIRST_PAUSE_MS = 20
const LONGEST_PAUSE_MS = 500

/** The transaction met a lock that was held, or a deadlock, and has changed nothing. */
export class LockBusy extends Problem {
  constructor(cause: unknown) {
    super('overloaded', 'A long change to these todos is under way. Try again shortly.', { cause })
  }
}

/** Makes the rest of a transaction wait for its locks, when it will have done too much to start over. */
export const WAIT_FOR_LOCKS = sql`set local lock_timeout = 0`

/** Runs a transaction again and again while its locks are taken, for at most so long. */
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
