import type { Database } from '../../platform/database/tables.ts'

/** Locks these users and all who share with them, since a share belongs to its todo's owner. In order, so that two such cannot deadlock. */
export function lockWithSharers(trx: Database, ids: string[]) {
  const sharers = trx
    .selectFrom('shares')
    .select('owner_id')
    .where('user_id', 'in', ids)
    .union(trx.selectFrom('users').select('id as owner_id').where('id', 'in', ids))
  return trx.selectFrom('users').selectAll().where('id', 'in', sharers).orderBy('id').forUpdate().execute()
}
