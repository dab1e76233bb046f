import { sql } from 'kysely'
import { todosFor } from '../../todos/access.ts'
import { BLANK_TODO, COLUMNS, PUBLIC_FIELDS, type StoredTodo } from '../../todos/model.ts'
import { FORMAT } from '../readers/format.ts'
import type { Account, Layout } from './export.ts'

const FIELDS = PUBLIC_FIELDS.filter((name) => name !== 'owner')
const VERSION_1 =
  'id title notes completed completedAt due priority tags order version createdAt updatedAt'.split(' ')

const isSet = (name: keyof StoredTodo) =>
  sql`coalesce(to_jsonb(${sql.raw(COLUMNS[name].read)}), 'null') <> ${JSON.stringify(BLANK_TODO[name])}`

/** Whether a todo has a value in a field that version 1 lacks. */
const NEEDS_VERSION_2 = sql<boolean>`true in (${sql.join(FIELDS.filter((name) => !VERSION_1.includes(name)).map(isSet))})`

/** Our own format, one todo per line. It uses version 1 when that loses nothing, so that older servers can read it. */
export async function jsonLayout({ scope, now, lists: own }: Account): Promise<Layout> {
  const lists = own.map(({ owner: _, role: __, ...list }) => list)
  const later = todosFor(scope, 'read').select('id').where(NEEDS_VERSION_2).limit(1)
  const version = lists.length > 0 || (await later.executeTakeFirst()) ? 2 : 1
  const header = {
    format: FORMAT,
    version,
    owner: scope.ownerId,
    exportedAt: now,
    ...(version === 2 && { lists }),
  }
  const members = Object.entries(header).map(([name, value]) => `"${name}":${JSON.stringify(value)}`)
  const fields = version === 1 ? FIELDS.filter((name) => VERSION_1.includes(name)) : FIELDS

  function line(todo: StoredTodo): string {
    const entry = Object.fromEntries(fields.map((name) => [name, todo[name]]))
    if (version === 2 && todo.seriesStart) entry.seriesStart = todo.seriesStart.replace('Z', '')
    if (version === 2 && todo.scheduledDue) entry.scheduledDue = todo.scheduledDue
    return `\n${JSON.stringify(entry)}`
  }
  return {
    head: `{${members},"todos":[`,
    page: (todos, isFirst) => (isFirst ? '' : ',') + todos.map(line).join(','),
    tail: () => ['\n]}\n'],
  }
}
