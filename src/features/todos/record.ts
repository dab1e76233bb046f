import { sql } from 'kysely'
import { CLOCK_MICROS } from '../../platform/database/clock.ts'
import type { Database } from '../../platform/database/tables.ts'

/** A feed's new head, given a proposed row whose floor is the clock and whose head is so many changes later. */
export const NEXT_HEAD = 'greatest(feeds.head, excluded.floor) + excluded.head - excluded.floor'

export interface Changed {
  /** Todos that changed for everyone who has them. */
  todos: string[]
  /** Todos that one user gained, lost or holds in another role. */
  shares: { todoId: string; userId: string }[]
}

/**
 * Gives each change the next number in the feed of each user whom it concerns. The feeds stay locked until
 * the commit, and are locked in the order of their ids: so call this once, at the end of a transaction.
 * Numbers never fall behind the clock, so they go on rising after an erasure or a restore from backup.
 */
export async function recordChanges(
  trx: Database,
  ownerId: string,
  { todos, shares }: Changed,
  now: Date,
): Promise<void> {
  if (todos.length === 0 && shares.length === 0) return
  await sql`
    with changed (id) as (
      select unnest(${`{${todos}}`}::uuid[])
    ), concerned (user_id, todo_id) as (
      select ${ownerId}::text collate "C", id from changed
      union select user_id, todo_id from shares where todo_id = any(array(select id from changed))
      union select * from unnest(${shares.map((one) => one.userId)}::text[], ${shares.map((one) => one.todoId)}::uuid[])
    ), clock as (
      select ${sql.raw(CLOCK_MICROS)} as micros
    ), feed as (
      insert into feeds (user_id, head, floor)
      select user_id, micros + count(*), micros from concerned, clock group by user_id, micros order by user_id
      on conflict (user_id) do update set head = ${sql.raw(NEXT_HEAD)}
      returning user_id, head
    )
    insert into changes (user_id, todo_id, seq, removed_at)
    select user_id, todo_id,
           head + 1 - row_number() over (partition by user_id order by todo_id desc),
           case when (select deleted_at from todos where id = todo_id) is not null
                  or (user_id <> ${ownerId} and not exists (
                    select from shares s where s.todo_id = concerned.todo_id and s.user_id = concerned.user_id))
                then ${now}::timestamptz end
    from concerned join feed using (user_id)
    on conflict (user_id, todo_id) do update set seq = excluded.seq, removed_at = excluded.removed_at`.execute(
    trx,
  )
}
