// Sends changes. Repeating any of this is harmless, from any tab.

import { ApiError, asApiError, listPath, type Todo, todoPath, userPath } from './api.ts'
import type { Device } from './device.ts'
import { isStructural, merge } from './merge.ts'
import { type Change, isProvisional } from './queue.ts'

const MAX_MERGES = 5
const BATCH_SIZE = 100

export class ConflictError extends Error {
  readonly theirs: Todo

  constructor(theirs: Todo) {
    super('This todo was changed elsewhere while you were editing it.')
    this.theirs = theirs
  }
}

export interface SendContext {
  call: Device['call']
  userId: string
  knownTodo(id: string): Todo | undefined
  /** False once another tab has sent or replaced it. */
  isPending(change: Change): boolean
}

/** Resolves with the todo as it now is, if it still is. */
export async function deliver(context: SendContext, change: Change): Promise<Todo | undefined> {
  const { key, kind, todo, afterId } = change
  const idempotency = { 'idempotency-key': key }
  if (kind === 'update') return update(context, change)
  if (kind === 'move') return context.call('POST', `${todoPath(todo)}/move`, { afterId })
  if (kind === 'restore')
    return context.call('POST', `${userPath(todo.owner)}/trash/${todo.id}/restore`, undefined, idempotency)
  if (kind === 'delete') return context.call('DELETE', todoPath(todo)).then(() => undefined)
  const basePath =
    todo.owner !== context.userId && todo.listId
      ? listPath({ owner: todo.owner, id: todo.listId })
      : userPath(todo.owner)
  // A subtask goes wherever its parent is by now.
  return context.call(
    'POST',
    `${basePath}/todos`,
    todo.parentId ? { ...todo, listId: undefined } : todo,
    idempotency,
  )
}

async function update({ call, knownTodo, isPending }: SendContext, change: Change): Promise<Todo> {
  const path = todoPath(change.todo)
  let theirs = knownTodo(change.todo.id)
  for (let attempt = 0; attempt < MAX_MERGES; attempt++) {
    // This tab's copy may be behind, so only the server's word makes a conflict.
    if (!theirs || !merge(change, theirs)) theirs = await call<Todo>('GET', path)
    if (!isPending(change)) return theirs
    const patch = merge(change, theirs)
    if (!patch) throw new ConflictError(theirs)
    try {
      return await call<Todo>('PATCH', path, patch, { 'if-match': `"${theirs.version}"` })
    } catch (error) {
      if (asApiError(error).status !== 412) throw error
      theirs = undefined
    }
  }
  throw new ApiError(0, 'This todo keeps changing.')
}

/** The changes at the head of a line that can go as one batch: small ones, each to another todo of the user's own. */
export function leadingBatch({ userId, knownTodo }: SendContext, changes: Change[]): Change[] {
  const ids = new Set<string>()
  const end = changes.slice(0, BATCH_SIZE).findIndex(({ kind, todo, patch = {} }) => {
    const isBatchable = kind === 'delete' || (kind === 'update' && Object.keys(patch).every(isStructural))
    return (
      !isBatchable ||
      todo.owner !== userId ||
      isProvisional(todo.id) ||
      !knownTodo(todo.id) ||
      ids.size === ids.add(todo.id).size
    )
  })
  return changes.slice(0, end === -1 ? BATCH_SIZE : end)
}

export async function deliverBatch(
  { call, userId, knownTodo }: SendContext,
  changes: Change[],
): Promise<(Todo | undefined)[]> {
  const operations = changes.map(({ kind, todo: { id }, patch }) => ({
    op: kind,
    id,
    version: knownTodo(id)?.version,
    todo: patch,
  }))
  const { results } = await call<{ results: { todo?: Todo }[] }>('POST', `${userPath(userId)}/todos/batch`, {
    operations,
  })
  return results.map(({ todo }) => todo)
}
