// A todo and a list as clients get them, from any route or tool.

import { userUrl } from '../../auth/users/ids.ts'
import type { List, Todo } from '../../common/todo.ts'
import { PUBLIC_FIELDS, type StoredTodo } from './model.ts'

export type TodoResource = Todo & { url: string }

export const todoUrl = (base: string, { id, owner }: Pick<Todo, 'id' | 'owner'>) =>
  `${userUrl(base, owner)}/todos/${id}`

export const listUrl = (base: string, { id, owner }: Pick<List, 'id' | 'owner'>) =>
  `${userUrl(base, owner)}/lists/${id}`

/** An object that has all its keys from the start is much quicker to fill and to serialize. */
const TEMPLATE = Object.fromEntries(['id', 'url', ...PUBLIC_FIELDS].map((name) => [name, null]))

export function todoResource(base: string, todo: StoredTodo): TodoResource {
  const resource: Record<string, unknown> = { ...TEMPLATE }
  for (const name of PUBLIC_FIELDS) resource[name] = todo[name]
  resource.url = todoUrl(base, todo)
  if (todo.deletedAt) resource.deletedAt = todo.deletedAt
  return resource as Record<keyof TodoResource, unknown> as TodoResource
}

export const listResource = (base: string, { id, ...rest }: List) => ({
  id,
  url: listUrl(base, { id, owner: rest.owner }),
  ...rest,
})
