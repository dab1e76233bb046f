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

/** From this many todos, recording them for their owner takes long enough for a recipient to notice. */
const MANY_TODOS = 1000

type Audience = 'owner' | 'recipients' | 'all'

/**
 * Gives each change the next number in the feed of each user whom it concerns. The feeds stay locked until
 * the commit, so call this once, at the end of a transaction. They are locked in the order of their ids,
 * but for a large change the owner's comes first, so that the recipients' are held only for their own part.
 */
export async function recordChanges(
  trx: Database,
  ownerId: string,
  changed: Changed,
  now: Date,
): Promise<void> {
  const audiences: Audience[] = changed.todos.length < MANY_TODOS ? ['all'] : ['owner', 'recipients']
  for (const audience of audiences) await record(trx, ownerId, changed, now, audience)
}

export const recordForRecipients = (trx: Database, ownerId: string, todos: string[], now: Date) =>
  record(trx, ownerId, { todos, shares: [] }, now, 'recipients')

/** Numbers never fall behind the clock, so they go on rising after an erasure or a restore from backup. */
async function record(
  trx: Database,
  ownerId: string,
  { todos, shares }: Changed,
  now: Date,
  audience: Audience,
): Promise<void> {
  if (todos.length === 0 && shares.length === 0) return
  const toOwner = sql`select ${ownerId}::text collate "C", id, is_gone from changed`
  const toRecipients = sql`
    select user_id, todo_id, is_gone from changed join shares on todo_id = id
    union all
    select user_id, todo_id,
      not exists (select from shares s join todos on id = s.todo_id
                  where s.todo_id = one.todo_id and s.user_id = one.user_id and deleted_at is null)
    from unnest(${shares.map((one) => one.userId)}::text[], ${shares.map((one) => one.todoId)}::uuid[]) one (user_id, todo_id)`
  const concerned = {
    owner: toOwner,
    recipients: toRecipients,
    all: sql`${toOwner} union all ${toRecipients}`,
  }[audience]

  await sql`
    with changed (id, is_gone) as not materialized (
      select id, coalesce((select deleted_at is not null from todos where todos.id = given.id), true)
      from unnest(${`{${todos}}`}::uuid[]) given (id)
    ), concerned as (
      select distinct * from (${concerned}) everyone (user_id, todo_id, is_gone)
    ), clock as (
      select ${sql.raw(CLOCK_MICROS)} as micros
    ), feed as (
      insert into feeds (user_id, head, floor)
      select user_id, micros + count(*), micros from concerned, clock group by user_id, micros order by user_id
      on conflict (user_id) do update set head = ${sql.raw(NEXT_HEAD)}
      returning user_id, head
    )
    insert into changes (user_id, todo_id, seq, removed_at)
    select user_id, todo_id, head + 1 - row_number() over (partition by user_id order by todo_id desc),
           case when is_gone then ${now}::timestamptz end
    from concerned join feed using (user_id)
    on conflict (user_id, todo_id) do update set seq = excluded.seq, removed_at = excluded.removed_at`.execute(
    trx,
  )
}
