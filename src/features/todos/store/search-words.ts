import { sql } from 'kysely'
import type { Database } from '../../../platform/database/tables.ts'
import { searchColumnsOf } from '../model.ts'

const BATCH_ROWS = 200

/** Fills `search_words` where an older version left it out. Several may run at once. */
export async function fillSearchWords(db: Database): Promise<void> {
  const lacking = (db: Database) => db.selectFrom('todos').where('search_words', 'is', null)
  // Asked first, since a standby refuses the lock.
  if (!(await lacking(db).select('id').limit(1).executeTakeFirst())) return

  for (let isFull = true; isFull; ) {
    isFull = await db.transaction().execute(async (trx) => {
      const rows = await lacking(trx)
        .select(['id', 'title', 'notes', 'tags'])
        .orderBy('id')
        .limit(BATCH_ROWS)
        .forNoKeyUpdate()
        .skipLocked()
        .execute()
      await sql`
        update todos set search_words = words
        from unnest(${rows.map(({ id }) => id)}::uuid[], ${rows.map((row) => searchColumnsOf(row).search_words)}::text[]) given (id, words)
        where todos.id = given.id`.execute(trx)
      return rows.length === BATCH_ROWS
    })
  }
}
