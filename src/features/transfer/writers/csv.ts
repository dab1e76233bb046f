import { escapeFormula, joinTags } from '../readers/escapes.ts'
import { type Account, type ExportedTodo, eachTodo, type Layout } from './export.ts'

const COLUMNS: Record<string, (todo: ExportedTodo) => string | null | undefined> = {
  Title: (todo) => todo.title,
  Notes: (todo) => todo.notes,
  Due: (todo) => todo.due,
  Priority: (todo) => todo.priority,
  Tags: (todo) => joinTags(todo.tags),
  List: (todo) => todo.list,
  Done: (todo) => `${todo.completed}`,
  'Completed at': (todo) => todo.completedAt,
  'Created at': (todo) => todo.createdAt,
  Repeat: (todo) => todo.recurrence?.rule,
  'Repeat zone': (todo) => todo.recurrence?.timeZone,
  'Repeat from': (todo) => todo.recurrence?.from,
  Id: (todo) => todo.id,
  'Parent id': (todo) => todo.parentId,
}

const cellOf = (text?: string | null) => (text ? `"${escapeFormula(text).replaceAll('"', '""')}"` : '')

/** RFC 4180, with the byte-order mark without which Excel would not read UTF-8. */
export const csvLayout = (account: Account): Layout => ({
  head: `\ufeff${Object.keys(COLUMNS)}\r\n`,
  page: eachTodo(account, (todo) => `${Object.values(COLUMNS).map((read) => cellOf(read(todo)))}\r\n`),
})
