// What a todo and a list are, for the server and the page alike. To add a field, start here: the compiler then asks
// for its default, its schema and its column.

export const PRIORITIES = ['none', 'low', 'medium', 'high'] as const

export type Priority = (typeof PRIORITIES)[number]

/** What an owner can give to someone else. */
export type Role = 'viewer' | 'editor'

export interface Recurrence {
  rule: string
  timeZone: string
  from: 'due' | 'completion'
}

/** The fields that a user sets. */
export interface TodoFields {
  title: string
  notes: string
  completed: boolean
  /** A calendar day, or an instant in UTC. */
  due: string | null
  priority: Priority
  tags: string[]
  order: number
  listId: string | null
  parentId: string | null
  recurrence: Recurrence | null
}

export const DEFAULTS: Omit<TodoFields, 'title'> = {
  notes: '',
  completed: false,
  due: null,
  priority: 'none',
  tags: [],
  order: 0,
  listId: null,
  parentId: null,
  recurrence: null,
}

/** A todo, with the fields that the server sets. The API adds its `url`. */
export interface Todo extends TodoFields {
  id: string
  owner: string
  completedAt: string | null
  /** The occurrence that completing this one made. */
  nextId: string | null
  version: number
  createdAt: string
  updatedAt: string
  /** Only in the trash. */
  deletedAt?: string
}

/** A list as one user has it. The API adds its `url`. */
export interface List {
  id: string
  owner: string
  name: string
  order: number
  role: Role | 'owner'
  createdAt: string
  updatedAt: string
}
