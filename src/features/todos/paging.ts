import type { Context } from 'hono'
import { sql } from 'kysely'
import { z } from 'zod'
import type { ApiEnv } from '../../auth/tokens/principal.ts'
import { userUrl } from '../../auth/users/ids.ts'
import { prepared } from '../../platform/database/prepared.ts'
import type { Database } from '../../platform/database/tables.ts'
import { decodeCursor, encodeCursor } from '../../platform/http/cursor.ts'
import type { ResponseSpec } from '../../platform/http/describe.ts'
import { queryOf } from '../../platform/http/form.ts'
import { rawJson } from '../../platform/http/json.ts'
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

type PageQuery = z.infer<typeof pageQuery>

/** A list under the caller's own address. */
interface Listing {
  path: string
  ordering: Ordering
}

const scopeOf = (c: Context<ApiEnv>, { path, ordering }: Listing) =>
  `${c.get('principal').id}\n${path}\n${ordering.name}`

/** Answers with one page of a list, and links to the next by keyset cursor. */
export async function pageResponse(
  c: Context<ApiEnv>,
  { cursor, limit }: PageQuery,
  listing: Listing,
  todos: TodoSelection,
): Promise<Response> {
  const { ordering } = listing
  const after =
    cursor === undefined
      ? undefined
      : decodeCursor(scopeOf(c, listing), cursor, z.tuple([ordering.position, z.guid()]))
  return rowsResponse(c, limit, listing, await selectPage(todos, ordering, limit + 1, after).execute())
}

const oldestTodos = prepared<ListedRow>(
  'oldest_todos',
  `select id, ${FIELDS_JSON} as fields from todos
   where owner_id = $1 and deleted_at is null order by created_at, id limit $2`,
)

/** The same for the commonest request of all: the start of one's own list, as it comes. */
export async function firstPageResponse(c: Context<ApiEnv>, limit: number, db: Database): Promise<Response> {
  const rows = await oldestTodos(db, [c.get('principal').id, limit + 1])
  return rowsResponse(c, limit, { path: '/todos', ordering: ORDERINGS.createdAt }, rows)
}

/** A row beyond the limit shows that there is a next page. */
function rowsResponse(c: Context<ApiEnv>, limit: number, listing: Listing, rows: ListedRow[]): Response {
  const [base, { id }] = [c.get('apiBase'), c.get('principal')]
  const last = rows.length > limit ? rows.at(-2) : undefined
  if (!last) return rawJson(c, todosJson(base, rows, id))

  const next = new URLSearchParams(queryOf(c.req.url))
  next.set('cursor', encodeCursor(scopeOf(c, listing), positionOf(last, listing.ordering)))
  const link = `<${userUrl(base, id)}${listing.path}?${next}>; rel="next"`
  return rawJson(c, todosJson(base, rows.slice(0, -1), id), 200, { link })
}
