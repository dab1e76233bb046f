// Whose names a user may see. Naming an id, to share with it or to block it, never reveals its user's name.

import { type RawBuilder, sql } from 'kysely'
import type { Database } from '../../platform/database/tables.ts'

export const MAX_PEOPLE = 1000

/** A recipient counts only once they have accepted, and still does after blocking the owner, who must not notice. */
const partnersOf = (userId: string): RawBuilder<string> => sql`(
  select owner_id from shares where user_id = ${userId}
  union select owner_id from members where user_id = ${userId}
  union select user_id from shares where owner_id = ${userId} and is_accepted
  union select user_id from blocked_shares where owner_id = ${userId} and is_accepted
  union select user_id from members where owner_id = ${userId})`

export const peopleOf = (db: Database, userId: string) =>
  db
    .selectFrom('users')
    .select(['id', 'name'])
    .where('id', 'in', partnersOf(userId))
    .orderBy('id')
    .limit(MAX_PEOPLE)
    .execute()

/** True for the people above, and for fellow members of a list. */
export const knowsName = (userId: string, otherId: string) => sql<boolean>`(
  ${otherId} in ${partnersOf(userId)} or exists (
    select from members own join members other using (list_id)
    where own.user_id = ${userId} and other.user_id = ${otherId}))`

/** Someone whose shares the block keeps out is named too, as anyone is who shares with the user. */
export async function blockedPeopleOf(db: Database, userId: string) {
  const { rows } = await sql`
    select blocked_id as "userId", users.name, blocks.created_at as "createdAt"
    from blocks left join users on users.id = blocked_id
      and (knew_name or blocked_id in (select owner_id from blocked_shares where user_id = ${userId}))
    where blocks.user_id = ${userId} order by blocked_id`.execute(db)
  return rows
}
