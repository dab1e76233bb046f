import { sql } from 'kysely'
import { instantOf } from '../todos/due.ts'
import type { Edit } from '../todos/edit.ts'
import { restoreTodos } from '../todos/edits.ts'
import { newRow } from '../todos/row.ts'
import type { Entry } from './format.ts'

export interface Tally {
  imported: number
  restored: number
  skipped: number
}

/** Adds the entries that the account lacks, and takes those that it has deleted out of the trash. */
export async function importTodos(edit: Edit, batches: AsyncIterable<Entry[]>): Promise<Tally> {
  const tally = { imported: 0, restored: 0, skipped: 0 }
  for await (const entries of batches) {
    const known = await findKnown(edit, entries)
    const knownIds = new Set(known.map(({ source }) => source))
    const fresh = entries.filter(({ id }) => !knownIds.has(id))
    const trashed = known.filter(({ isTrashed }) => isTrashed).map(({ id }) => id)
    const restored = trashed.length > 0 ? (await restoreTodos(edit, trashed, new Date(0))).length : 0

    edit.count({ todos: fresh.length })
    await insert(edit, fresh)

    tally.imported += fresh.length
    tally.restored += restored
    tally.skipped += entries.length - fresh.length - restored
  }
  return tally
}

async function findKnown({ trx, actorId }: Edit, entries: Entry[]) {
  // One index probe an entry, whatever the planner believes of a table that is growing under it.
  const { rows } = await sql<{ source: string; id: string; isTrashed: boolean }>`
    select source, id, deleted_at is not null as "isTrashed"
    from unnest(${entries.map(({ id }) => id)}::uuid[]) source, lateral (
      select * from (select id, owner_id, deleted_at from todos where id = source offset 0) any_owner where owner_id = ${actorId}
      union all select id, owner_id, deleted_at from todos where owner_id = ${actorId} and imported_from = source
      limit 1
    ) known`.execute(trx)
  return rows
}

/**
 * An added todo gets a new id. With its old one it could match a stale ETag, and whether that id was
 * free would tell of another account.
 */
async function insert(edit: Edit, entries: Entry[]): Promise<void> {
  if (entries.length === 0) return
  const at = (text?: string | null) => (text ? instantOf(text) : edit.now)
  const records = entries.map((entry) => ({
    ...newRow(edit.actorId, entry, at(entry.createdAt), at(entry.completedAt)),
    imported_from: entry.id,
    version: entry.version ?? 1,
    updated_at: at(entry.updatedAt),
  }))
  // As one parameter, which takes less memory than one for each value.
  const columns = sql.join(Object.keys(records[0] ?? {}).map(sql.ref))
  await sql`
    insert into todos (${columns})
    select ${columns} from json_populate_recordset(null::todos, ${JSON.stringify(records)})`.execute(edit.trx)
  await edit.announce({ type: 'todo.created', todoIds: records.map(({ id }) => id) })
}
