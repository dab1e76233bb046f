import { sql } from 'kysely'
import { z } from 'zod'
import { storableText } from '../../platform/http/validate.ts'
import { dayOrInstant, instantOf, isDay } from './due.ts'
import { fold } from './fold.ts'
import type { TodoSelection } from './queries.ts'
import { priority, tag } from './schema.ts'

const LAST_MS_OF_A_DAY = 86_400_000 - 1

export const filterQuery = z.object({
  completed: z.boolean().optional(),
  tag: z.array(tag).max(100).optional().meta({ description: 'Has all of these tags.' }),
  priority: z.array(priority).max(4).optional().meta({ description: 'Has one of these priorities.' }),
  dueBefore: dayOrInstant.optional(),
  dueAfter: dayOrInstant.optional(),
  q: storableText(1024).optional().meta({ description: 'Text in the title or notes, in any case.' }),
})

export type Filters = z.infer<typeof filterQuery>

/** For deleting, where a misspelt or empty filter must not come to mean "everything". */
export const strictFilterQuery = z.strictObject(filterQuery.shape).superRefine((filters, context) => {
  for (const [name, value] of Object.entries(filters)) {
    if (String(value).trim() === '')
      context.addIssue({ code: 'custom', path: [name], message: 'must not be empty' })
  }
})

export function filtered(
  all: TodoSelection,
  { completed, tag, priority, dueBefore, dueAfter, q }: Filters,
): TodoSelection {
  let todos = all
  if (completed !== undefined) todos = todos.where('todos.completed_at', completed ? 'is not' : 'is', null)
  if (tag?.length) todos = todos.where('todos.tags', '@>', sql.val(tag))
  if (priority?.length) todos = todos.where('todos.priority', 'in', priority)
  if (dueBefore) todos = todos.where('todos.due_at', '<', instantOf(dueBefore))
  if (dueAfter) {
    const end = instantOf(dueAfter).getTime() + (isDay(dueAfter) ? LAST_MS_OF_A_DAY : 0)
    todos = todos.where('todos.due_at', '>', new Date(end))
  }
  if (q) todos = todos.where(sql<boolean>`strpos(todos.search_text, ${fold(q)}) > 0`)
  return todos
}
