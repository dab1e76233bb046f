import { z } from 'zod'
import { dayOrInstant, instantOf } from '../due.ts'
import type { StoredTodo } from '../model.ts'
import { priority } from '../schema.ts'

/** A total order of todos: by one key, then by id. An index serves each. */
export interface Ordering {
  name: string
  /** An SQL expression. */
  key: string
  direction: 'asc' | 'desc'
  /** The field that a cursor holds, and the schema that turns its value into a value of `key`. */
  field: keyof StoredTodo
  position: z.ZodType
}

const instant = dayOrInstant.transform((text) => instantOf(text).toISOString())

function by(
  field: Ordering['field'],
  direction: Ordering['direction'],
  key: string,
  position: z.ZodType = instant,
): Ordering {
  return { name: direction === 'asc' ? field : `-${field}`, key, direction, field, position }
}

/** Todos with no date come last, in both directions. */
function byDue(direction: Ordering['direction'], last: string): Ordering {
  return by(
    'due',
    direction,
    `coalesce(todos.due_at, '${last}')`,
    instant.nullable().transform((due) => due ?? last),
  )
}

export const ORDERINGS = {
  createdAt: by('createdAt', 'asc', 'todos.created_at'),
  '-createdAt': by('createdAt', 'desc', 'todos.created_at'),
  updatedAt: by('updatedAt', 'asc', 'todos.updated_at'),
  '-updatedAt': by('updatedAt', 'desc', 'todos.updated_at'),
  due: byDue('asc', 'infinity'),
  '-due': byDue('desc', '-infinity'),
  priority: by('priority', 'asc', 'todos.priority', priority),
  '-priority': by('priority', 'desc', 'todos.priority', priority),
  order: by('order', 'asc', 'todos.sort_order', z.number()),
  '-order': by('order', 'desc', 'todos.sort_order', z.number()),
}

export const LAST_DELETED_FIRST = by('deletedAt', 'desc', 'todos.deleted_at')

export const sort = z.enum(Object.keys(ORDERINGS) as (keyof typeof ORDERINGS)[]).default('createdAt')
