import type { Clock } from '../../platform/clock.ts'
import type { Pool } from '../../platform/database/pool.ts'
import type { Database } from '../../platform/database/tables.ts'
import { partyOf } from '../users/ids.ts'
import { KEEP_MS, type ProofStore } from './used-proofs.ts'

export async function purgeProofs(db: Database, nowMs: number): Promise<void> {
  const expired = db
    .selectFrom('proofs')
    .select('id')
    .where('expires_at', '<', new Date(nowMs))
    .forUpdate()
    .skipLocked()
  await db.deleteFrom('proofs').where('id', 'in', expired).execute()
}

/** It purges for itself, so that the table stays bounded with no worker. */
export const proofsInDatabase = ({ dbFor, bulkDb }: Pool, clock: Clock): ProofStore => ({
  async add(id, principal) {
    const { numInsertedOrUpdatedRows } = await dbFor(partyOf(principal))
      .insertInto('proofs')
      .values({ id, expires_at: new Date(clock.now() + KEEP_MS) })
      .onConflict((conflict) => conflict.doNothing())
      .executeTakeFirstOrThrow()
    return numInsertedOrUpdatedRows === 1n
  },
  sweep: () => void purgeProofs(bulkDb, clock.now()).catch(() => {}),
})
