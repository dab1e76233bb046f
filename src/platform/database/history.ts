// A failover or a restore can undo commits that clients have seen. Each such break is recorded, so that
// sync cursors from before it expire, and no todo gets a version for the second time.

import { sql } from 'kysely'
import { Problem } from '../errors.ts'
import { isJsonObject } from '../text.ts'
import { CLOCK_MICROS } from './clock.ts'
import type { Database } from './tables.ts'

// Seconds since 2026 stay above the versions that edits reach, and fit an integer.
const INSERT_BREAK = `
  insert into breaks (at, version_floor)
  select ${CLOCK_MICROS}, greatest(
    date_part('epoch', now() - '2026-01-01Z')::int, (select max(version_floor) + 10000 from breaks))`

const TIMELINES = `
  select case when not pg_is_in_recovery() then left(pg_walfile_name(pg_current_wal_lsn()), 8) end as current,
    coalesce((select id from timeline), '00000001') as known, current_setting('transaction_read_only') = 'off' as writable`

const NOTE_TIMELINE = `
  with changed as (
    insert into timeline (id) values ($1) on conflict (is_only) do update set id = $1 where timeline.id <> $1 returning id
  ) ${INSERT_BREAK} from changed`

/** When the last break was, as an expression; 0 if there has been none. */
export const LAST_BREAK = sql<number>`(select coalesce(max(at), 0) from breaks)`

/** A todo's next version, which jumps after a break. The minute allows for our clock to differ from the database's. */
export const NEXT_VERSION = sql<number>`greatest(version + 1, (
  select max(version_floor) from breaks where to_timestamp(at / 1e6) + interval '1 minute' > todos.updated_at))`

export async function recordBreak(db: Database): Promise<void> {
  await sql.raw(INSERT_BREAK).execute(db)
}

type Run = (sql: string, parameters: unknown[]) => Promise<{ rows: unknown[] }>

/**
 * Records a break if PostgreSQL is on another timeline than when a server last looked. Resolves with false
 * for a standby, which has to be looked at again: its connections outlast its promotion.
 */
export async function watchTimeline(run: Run): Promise<boolean> {
  // An outage is a Problem. Any other error means that this service does not show its timeline.
  const { rows } = await run(TIMELINES, []).catch((error) =>
    error instanceof Problem ? Promise.reject(error) : { rows: [] },
  )
  const [row] = rows
  if (!isJsonObject(row)) return true
  if (!row.writable) return false
  if (row.current !== row.known) await run(NOTE_TIMELINE, [row.current])
  return true
}
