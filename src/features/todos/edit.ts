import type { Database } from '../../platform/database/tables.ts'
import type { Reach } from './queries.ts'

export const TODO_EVENTS = [
  'todo.created',
  'todo.updated',
  'todo.completed',
  'todo.deleted',
  'todo.shared',
] as const

export interface TodoEvent {
  type: (typeof TODO_EVENTS)[number]
  todoIds: string[]
  /** For `todo.shared`. */
  share?: { userId: string; role: string }
}

export interface Counts {
  todos: number
  trash: number
}

/** One transaction on one user's todos and their shares. Nothing else changes them until it ends. */
export interface Edit extends Reach {
  trx: Database
  now: Date
  /** Notes that a user has lost a todo. */
  withdraw(todoId: string, userId: string): void
  /** Lists todos as changed, and tells the listener while they are as the event left them. */
  announce(event: TodoEvent): Promise<void>
  /** Counts todos into or out of the list and the trash. Throws a 409 when the list is full. */
  count(growth: Partial<Counts>): void
}
