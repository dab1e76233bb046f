import { sql } from 'kysely'
import { z } from 'zod'
import { userUrl } from '../../auth/users/ids.ts'
import { prepared } from '../../platform/database/prepared.ts'
import type { Database } from '../../platform/database/tables.ts'
import { decodeCursor, encodeCursor } from '../../platform/http/cursor.ts'
import { type Reply, rawJson } from '../../platform/http/reply.ts'
import { type Call, queryOf, type ResponseSpec } from '../../platform/http/route.ts'
import { filterQuery } from './filters.ts'
import { todosJson } from './json.ts'
import { ORDERINGS, type Ordering, sort } from './orderings.ts'
import type { TodoSelection } from './queries.ts'
import { FIELDS_JSON, fieldsOf, type ListedRow, TODO_ROW } from './row.ts'
import { todoSchema } from './schema.ts'

export const pageQuery = z.object({
  limit: z.number().int().min(1).max(200).default(50),
  cursor: z.string().optional().meta({ description: 'From the `Link` header of the page before.' }),
})

export const listQuery = z.object({ ...filterQuery.shape, sort, ...pageQuery.shape })

export const PAGE_RESPONSE: ResponseSpec = {
  description: 'A page of todos.',
  schema: z.array(todoSchema),
  headers: { Link: 'The next page, as `<url>; rel="next"`. Absent on the last.' },
}

/** The value of an ordering's key, and the id that breaks its ties. */
export type Position = [unknown, string]

export const positionOf = (row: ListedRow, { field }: Ordering): Position => [fieldsOf(row)[field], row.id]

export function selectPage(todos: TodoSelection, ordering: Ordering, limit: number, after?: Position) {
  const key = sql.raw(ordering.key)
  const page = todos
    .select(TODO_ROW)
    .orderBy(key, ordering.direction)
    .orderBy('todos.id', ordering.direction)
    .limit(limit)
  const beyond = sql.raw(ordering.direction === 'asc' ? '>' : '<')
  return after ? page.where(sql<boolean>`(${key}, todos.id) ${beyond} (${after[0]}, ${after[1]})`) : page
}

type PageCall = Call<{ id: string }, z.infer<typeof pageQuery>>

const scopeOf = ({ caller }: PageCall, path: string, { name }: Ordering) => `${caller.id}\n${path}\n${name}`

/** Answers with one page of the list at `path` under the caller, and links to the next by keyset cursor. */
export async function pageReply(
  call: PageCall,
  path: string,
  ordering: Ordering,
  todos: TodoSelection,
): Promise<Reply> {
  const { cursor, limit } = call.query
  const after =
    cursor === undefined
      ? undefined
      : decodeCursor(scopeOf(call, path, ordering), cursor, z.tuple([ordering.position, z.guid()]))
  return rowsReply(call, path, ordering, await selectPage(todos, ordering, limit + 1, after).execute())
}

const oldestTodos = prepared<ListedRow>(
  'oldest_todos',
  `select id, ${FIELDS_JSON} as fields from todos
   where owner_id = $1 and deleted_at is null order by created_at, id limit $2`,
)

/** The same for the commonest request of all: the start of one's own list, as it comes. */
export async function firstPageReply(call: PageCall, db: Database): Promise<Reply> {
  return rowsReply(
    call,
    '/todos',
    ORDERINGS.createdAt,
    await oldestTodos(db, [call.caller.id, call.query.limit + 1]),
  )
}

/** A row beyond the limit shows that there is a next page. */
function rowsReply(call: PageCall, path: string, ordering: Ordering, rows: ListedRow[]): Reply {
  const { query, base, request, caller } = call
  const last = rows.length > query.limit ? rows.at(-2) : undefined
  if (!last) return rawJson(todosJson(base, rows, caller.id))

  const next = new URLSearchParams(queryOf(request.url))
  next.set('cursor', encodeCursor(scopeOf(call, path, ordering), positionOf(last, ordering)))
  const link = `<${userUrl(base, caller.id)}${path}?${next}>; rel="next"`
  return rawJson(todosJson(base, rows.slice(0, -1), caller.id), 200, { link })
}
