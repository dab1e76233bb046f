import type { Clock } from '../../platform/clock.ts'
import type { Pool } from '../../platform/database/pool.ts'
import { deleteExpired } from '../../platform/database/rows.ts'
import type { Database } from '../../platform/database/tables.ts'
import { limitKeyOf } from '../users/ids.ts'
import { KEEP_MS, type ProofStore } from './used-proofs.ts'

export const purgeProofs = (db: Database, nowMs: number) => deleteExpired(db, 'proofs', nowMs)

/** Purges expired proofs itself, so that the table stays small even if no worker runs. */
export const proofsInDatabase = ({ dbFor, bulkDb }: Pool, clock: Clock): ProofStore => ({
  async add(id, principal) {
    const { numInsertedOrUpdatedRows } = await dbFor(limitKeyOf(principal))
      .insertInto('proofs')
      .values({ id, expires_at: new Date(clock.now() + KEEP_MS) })
      .onConflict((conflict) => conflict.doNothing())
      .executeTakeFirstOrThrow()
    return numInsertedOrUpdatedRows === 1n
  },
  sweep: () => void purgeProofs(bulkDb, clock.now()).catch(() => {}),
})
