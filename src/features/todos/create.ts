import { v7 as uuidv7 } from 'uuid'
import type { Principal } from '../../auth/tokens/principal.ts'
import { prepared } from '../../platform/database/prepared.ts'
import type { Database } from '../../platform/database/tables.ts'
import { columnsOf } from './edits.ts'
import { CLOCK_MICROS, NEXT_HEAD } from './record.ts'
import { TODO_COLUMNS, type TodoRow } from './row.ts'
import { DEFAULTS, type TodoInput } from './schema.ts'

// Each step reads the one before, so the locks come in the writer's order: the owner, then the feed.
const insert = prepared<TodoRow>(
  'create_todo',
  `with owner as (
     update users set todo_count = todo_count + 1 where id = $1 and provider = $2 and todo_count < $3 and webhook_count = 0
     returning id, ${CLOCK_MICROS} as micros
   ), feed as (
     insert into feeds (user_id, head, floor) select id, micros + 1, micros from owner
     on conflict (user_id) do update set head = ${NEXT_HEAD} returning user_id, head
   ), change as (
     insert into changes (user_id, todo_id, seq) select user_id, $4, head from feed
   )
   insert into todos (id, owner_id, created_at, updated_at,
     title, notes, search_text, completed_at, due_at, due_is_day, priority, tags, sort_order)
   select $4, id, $5, $5, $6, $7, $8, $9, $10, $11, $12, $13, $14 from owner
   returning ${TODO_COLUMNS}`,
)

/**
 * The writer's whole path as one statement, for its commonest case: a new todo of a user with no webhook.
 * Returns nothing, having changed nothing, when the case is not that simple.
 */
export async function createAtOnce(
  db: Database,
  owner: Principal,
  input: TodoInput,
  now: Date,
  maxTodos: number,
): Promise<TodoRow | undefined> {
  const { title, notes, search_text, completed_at, due_at, due_is_day, priority, tags, sort_order } =
    columnsOf({ ...DEFAULTS, ...input }, now)
  const fields = [title, notes, search_text, completed_at, due_at, due_is_day, priority, tags, sort_order]
  return (await insert(db, [owner.id, owner.provider, maxTodos, uuidv7(), now, ...fields]))[0]
}
