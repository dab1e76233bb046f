// A todo's JSON as PostgreSQL writes it, for text that is only passed on: webhook payloads and first pages.

import { sql } from 'kysely'
import { COLUMNS, PUBLIC_FIELDS } from '../model.ts'

/** The generated column `fields` holds these. Changing it would rewrite the table, so it never gains another. */
const STORED_FIELDS = `title notes completed completedAt due priority tags order version createdAt updatedAt
  listId parentId recurrence nextId`.split(/\s+/)

const laterFields = PUBLIC_FIELDS.filter((name) => !['id', 'owner', ...STORED_FIELDS].includes(name)).map(
  (name) => ` || ',"${name}":' || coalesce(to_json(${COLUMNS[name].read})::text, 'null')`,
)

/** The JSON of the outer query's `todos`. `urlStart` is an expression for the todo's URL up to its id. */
export const todoJsonSql = (urlStart: string) =>
  sql.raw<string>(`'{"id":"' || todos.id || '","url":' || to_json(${urlStart} || todos.id)
    || ',"owner":' || to_json(todos.owner_id) || ',' || todos.fields${laterFields.join('')} || '}'`)
