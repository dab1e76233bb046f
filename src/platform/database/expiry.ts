import type { Database } from './tables.ts'

/** Deletes expired rows. Locked rows are skipped and left for the next purge. */
export async function deleteExpired(
  db: Database,
  table: 'sessions' | 'invitations' | 'proofs',
  nowMs: number,
): Promise<void> {
  const expired = db
    .selectFrom(table)
    .select('id')
    .where('expires_at', '<=', new Date(nowMs))
    .forUpdate()
    .skipLocked()
  await db.deleteFrom(table).where('id', 'in', expired).execute()
}
