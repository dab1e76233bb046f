import type { Database } from '../../../platform/database/tables.ts'

/** The ids of everyone in a list but its owner. */
export async function membersOf(db: Database, listId: string | null): Promise<string[]> {
  if (!listId) return []
  const members = await db.selectFrom('members').select('user_id').where('list_id', '=', listId).execute()
  return members.map((member) => member.user_id)
}
