// Planning a small statement costs PostgreSQL more than running it, so statements are prepared by default.

import { randomUUID } from 'node:crypto'
import { sql } from 'kysely'
import type pg from 'pg'

/** A connection that has prepared this many statements is replaced, which bounds PostgreSQL's memory. */
const MAX_STATEMENTS = 200
/** A plan made for a small table can be slow once that table has grown, and ANALYZE may be minutes away. */
const MAX_PLAN_AGE_MS = 5000

const MARKER = '/* not prepared */'

/** Put this anywhere in a statement whose best plan depends on its values. It is then planned at each use. */
export const NOT_PREPARED = sql.raw(MARKER)

/** The statements that one connection has prepared. */
export class PreparedStatements {
  readonly #names = new Map<string, string>()
  #plannedAt = performance.now()

  /** The name to prepare a statement under, or nothing if it is not to be prepared. */
  nameOf(text: string): string | undefined {
    if (!this.#names.has(text) && !this.isFull && !text.includes(MARKER))
      this.#names.set(text, `sidetracked_${this.#names.size}`)
    return this.#names.get(text)
  }

  get isFull(): boolean {
    return this.#names.size >= MAX_STATEMENTS
  }

  /** True once each time that the plans have grown too old. The caller then discards them. */
  expirePlans(): boolean {
    if (performance.now() - this.#plannedAt < MAX_PLAN_AGE_MS) return false
    this.#plannedAt = performance.now()
    return true
  }
}

/** Whether a pooler or proxy answers in PostgreSQL's place. It greets its client with a process id of its own making. */
export async function isPooled(client: pg.ClientBase, timeoutMs?: number): Promise<boolean> {
  const query = { text: 'select pg_backend_pid() as pid', query_timeout: timeoutMs }
  const { rows } = await client.query<{ pid: number }>(query)
  return 'processID' in client && client.processID !== rows[0]?.pid
}

/**
 * Whether the pooler keeps a client's prepared statements from one transaction to the next, as PgBouncer can since
 * version 1.21. Such a pooler prepares them under names of its own, which PostgreSQL shows.
 */
export async function poolerKeepsStatements(client: pg.ClientBase, timeoutMs: number): Promise<boolean> {
  const probe = `probe_${randomUUID().replaceAll('-', '')}`
  const run = (text: string, name?: string) => {
    const query = { text, name, query_timeout: timeoutMs }
    return client.query<{ name: string }>(query)
  }
  await run('begin')
  const { rows } = await run(
    'select name from pg_prepared_statements where statement = current_query()',
    probe,
  )
  const hasOurName = rows.some(({ name }) => name === probe)
  await run(hasOurName ? `deallocate ${probe}; commit` : 'commit')
  return rows.length > 0 && !hasOurName
}
