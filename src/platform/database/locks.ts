// A request that waited in PostgreSQL for another user's lock would hold a connection meanwhile, and a few
// such would hold them all. So it gives up at once, and tries again from outside the pool.

import { setTimeout as sleep } from 'node:timers/promises'
import { sql } from 'kysely'
import { Problem } from '../errors.ts'
import type { Database } from './tables.ts'

export const LOCK_WAIT_MS = 25
const FIRST_PAUSE_MS = 20
const LONGEST_PAUSE_MS = 500

/** The transaction met a lock that was held, or a deadlock, and has changed nothing. */
export class LockBusy extends Problem {
  constructor(cause: unknown) {
    super('overloaded', 'A long change to these todos is under way. Try again shortly.', { cause })
  }
}

/** For the rest of a transaction that has done too much to start over. */
export const waitForLocks = (trx: Database) => sql`set local lock_timeout = 0`.execute(trx)

/** Runs a transaction again and again while its locks are taken, for at most so long. */
export async function retryingLocks<T>(patienceMs: number, transact: () => Promise<T>): Promise<T> {
  const deadline = performance.now() + patienceMs
  for (let pauseMs = FIRST_PAUSE_MS; ; pauseMs = Math.min(2 * pauseMs, LONGEST_PAUSE_MS)) {
    try {
      return await transact()
    } catch (error) {
      if (!(error instanceof LockBusy) || performance.now() > deadline) throw error
    }
    await sleep(pauseMs * (0.5 + Math.random()))
  }
}
