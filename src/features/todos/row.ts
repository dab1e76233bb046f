import { sql } from 'kysely'
import { userUrl } from '../../auth/users/ids.ts'
import type { Todo } from './schema.ts'

const instant = (column: string) =>
  `to_char(todos.${column} at time zone 'UTC', '"\\""YYYY-MM-DD"T"HH24:MI:SS.MS"Z\\""')`

// PostgreSQL writes the JSON, which is much cheaper than parsing 14 columns only to print them again.
// concat() skips nulls, and every user's text goes through to_json().
export const FIELDS_JSON = `concat(
  '"title":', to_json(todos.title),
  ',"notes":', to_json(todos.notes),
  ',"completed":', (todos.completed_at is not null)::text,
  ',"completedAt":', coalesce(${instant('completed_at')}, 'null'),
  ',"due":', case when todos.due_is_day then to_char(todos.due_at at time zone 'UTC', '"\\""YYYY-MM-DD"\\""')
                  else coalesce(${instant('due_at')}, 'null') end,
  ',"priority":"', todos.priority,
  '","tags":', to_json(todos.tags),
  ',"order":', todos.sort_order,
  ',"version":', todos.version,
  ',"createdAt":', ${instant('created_at')},
  ',"updatedAt":', ${instant('updated_at')},
  ',"deletedAt":' || ${instant('deleted_at')})`

/** What to select or return to get a `TodoRow`. */
export const TODO_ROW = [
  sql<string>`todos.id`.as('id'),
  sql<string>`todos.owner_id`.as('owner'),
  sql<number>`todos.version`.as('version'),
  sql.raw<string>(FIELDS_JSON).as('fields'),
] as const

/** The same, for a statement that is written out. */
export const TODO_COLUMNS = `todos.id, todos.owner_id as owner, todos.version, ${FIELDS_JSON} as fields`

export interface TodoRow {
  id: string
  owner: string
  version: number
  /** The other members of the todo's JSON object, without braces. */
  fields: string
}

export type ListedRow = Pick<TodoRow, 'id' | 'fields'> & { owner?: string }

export const fieldsOf = (row: ListedRow): Omit<Todo, 'id' | 'url' | 'owner'> => JSON.parse(`{${row.fields}}`)

export const todoUrl = (base: string, { id, owner }: Pick<TodoRow, 'id' | 'owner'>) =>
  `${userUrl(base, owner)}/todos/${id}`

/** Writes the todos of one owner. What they share is worked out once. */
function writerFor(base: string, owner: string) {
  const urlStart = JSON.stringify(todoUrl(base, { owner, id: '' })).slice(0, -1)
  const ownerJson = JSON.stringify(owner)
  return ({ id, fields }: ListedRow) =>
    `{"id":"${id}","url":${urlStart}${id}","owner":${ownerJson},${fields}}`
}

export const todoJson = (base: string, row: TodoRow) => writerFor(base, row.owner)(row)

/** A row that names no owner is the caller's. */
export function todosJson(base: string, rows: ListedRow[], callerId: string): string {
  const writeOwn = writerFor(base, callerId)
  return `[${rows.map((row) => (row.owner && row.owner !== callerId ? writerFor(base, row.owner) : writeOwn)(row)).join(',')}]`
}
