import type { HonoRequest } from 'hono'
import type { SelectQueryBuilder } from 'kysely'
import { forbidden } from '../../auth/users/ids.ts'
import type { Database, Tables } from '../../platform/database/tables.ts'
import { Problem } from '../../platform/errors.ts'
import { TODO_ROW, type TodoRow } from './row.ts'

export const TRASH_DAYS = 30

export type TodoSelection = SelectQueryBuilder<Tables, 'todos', object>

export type Role = Tables['shares']['role']

/** Who acts, and on whose todos. */
export interface Reach {
  actorId: string
  ownerId: string
}

export const isUuid = (id: string) => /^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/i.test(id)

export const todoNotFound = () =>
  new Problem('not_found', 'You have no todo with this id. It may be in the trash.')

/** A malformed id is as unknown as any other. */
export function todoIdOf(request: HonoRequest): string {
  const id = request.param('todoId') ?? ''
  if (!isUuid(id)) throw todoNotFound()
  return id.toLowerCase()
}

/** Todos deleted before this have left the trash, whether or not they have been purged yet. */
export const trashHorizon = (nowMs: number) => new Date(nowMs - TRASH_DAYS * 86_400_000)

export function ownTodos(db: Database, userId: string): TodoSelection {
  return db.selectFrom('todos').where('todos.owner_id', '=', userId).where('todos.deleted_at', 'is', null)
}

export function trashedTodos(db: Database, userId: string, nowMs: number): TodoSelection {
  return db
    .selectFrom('todos')
    .where('todos.owner_id', '=', userId)
    .where('todos.deleted_at', '>', trashHorizon(nowMs))
}

/** Todos shared with a user in at least this role. */
export function sharedTodos(db: Database, userId: string, role: Role = 'viewer'): TodoSelection {
  const shared = db.selectFrom('shares').select('todo_id').where('user_id', '=', userId)
  return db
    .selectFrom('todos')
    .where('todos.deleted_at', 'is', null)
    .where('todos.id', 'in', role === 'editor' ? shared.where('role', '=', 'editor') : shared)
}

/** One todo, if the actor owns it or has it in at least this role. */
export function getTodo(
  db: Database,
  { actorId, ownerId }: Reach,
  id: string,
  role: Role = 'viewer',
): Promise<TodoRow> {
  const isOwner = actorId === ownerId
  return (
    isOwner ? ownTodos(db, actorId) : sharedTodos(db, actorId, role).where('todos.owner_id', '=', ownerId)
  )
    .select(TODO_ROW)
    .where('todos.id', '=', id)
    .executeTakeFirstOrThrow(isOwner ? todoNotFound : forbidden)
}
