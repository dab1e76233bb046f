import type { Guards } from '../../auth/users/ids.ts'
import type { Clock } from '../../platform/clock.ts'
import type { Database } from '../../platform/database/tables.ts'
import { NO_CONTENT } from '../../platform/http/reply.ts'
import { type Call, type Route, route } from '../../platform/http/route.ts'
import { IF_MATCH, preconditionOf, readReply, TODO_RESPONSE, todoReply } from './conditional.ts'
import { createTodo, trashTodo, trashTodos, updateTodo } from './edits.ts'
import { filtered, strictFilterQuery } from './filters.ts'
import { type Collaborator, ownerOr } from './guards.ts'
import { IDEMPOTENCY_KEY, once } from './idempotency.ts'
import { todoUrl } from './json.ts'
import { ORDERINGS } from './orderings.ts'
import { firstPageReply, listQuery, PAGE_RESPONSE, pageReply } from './paging.ts'
import { getTodo, ownTodos, todoIdOf } from './queries.ts'
import type { TodoRow } from './row.ts'
import { DEFAULTS, type TodoPatch, todoInput, todoPatch } from './schema.ts'
import type { Writer } from './writer.ts'

export interface TodoServices {
  db: Database
  clock: Clock
  guards: Guards
  write: Writer
}

const TRASHED = { 204: { description: 'In the trash.' } }

export function listRoutes({ db, guards, write }: TodoServices): Route[] {
  const list = { path: '/users/{id}/todos', guard: guards.owner }
  return [
    route(
      {
        ...list,
        method: 'GET',
        operationId: 'listTodos',
        summary: 'List todos',
        query: listQuery,
        responses: { 200: PAGE_RESPONSE },
      },
      (call) => {
        const { limit: _, sort, ...narrowing } = call.query
        if (sort === 'createdAt' && Object.keys(narrowing).length === 0) return firstPageReply(call, db)
        return pageReply(call, '/todos', ORDERINGS[sort], filtered(ownTodos(db, call.caller.id), call.query))
      },
    ),
    route(
      {
        ...list,
        method: 'POST',
        operationId: 'createTodo',
        summary: 'Create a todo',
        headers: IDEMPOTENCY_KEY,
        body: { schema: todoInput },
        responses: {
          201: { ...TODO_RESPONSE, headers: { ...TODO_RESPONSE.headers, Location: "The todo's URL." } },
        },
      },
      async (call) => {
        const { caller, base, body, request } = call
        const created = (row: TodoRow) => todoReply(base, row, 201, { location: todoUrl(base, row) })
        if (request.header('idempotency-key') === undefined) return created(await write.create(caller, body))
        return write(
          caller,
          once(call, async (edit) => created(await createTodo(edit, body))),
        )
      },
    ),
    route(
      {
        ...list,
        method: 'DELETE',
        operationId: 'deleteTodos',
        summary: 'Move all matching todos to the trash',
        query: strictFilterQuery,
        responses: TRASHED,
      },
      async ({ caller, query }) => {
        await write.bulk(caller, (edit) => trashTodos(edit, (todos) => filtered(todos, query)))
        return NO_CONTENT
      },
    ),
  ]
}

export function todoRoutes(services: TodoServices): Route[] {
  const { db, guards, write } = services
  const path = '/users/{id}/todos/{todoId}'
  const editing = {
    path,
    guard: ownerOr('editor', services),
    headers: IF_MATCH,
    responses: { 200: TODO_RESPONSE },
  }

  async function update({ caller, base, request }: Call<Collaborator>, patch: TodoPatch) {
    const id = todoIdOf(request)
    const row = await write(
      caller.principal,
      (edit) => updateTodo(edit, id, patch, preconditionOf(request)),
      caller.ownerId,
    )
    return todoReply(base, row)
  }

  return [
    route(
      {
        path,
        method: 'GET',
        operationId: 'getTodo',
        summary: 'Read a todo',
        guard: ownerOr('viewer', services),
        headers: { 'If-None-Match': 'An ETag. If the todo has not changed since, the answer is 304.' },
        responses: { 200: TODO_RESPONSE, 304: { description: 'Not changed.' } },
      },
      async ({ caller, base, request }) =>
        readReply(request, base, await getTodo(db, caller, todoIdOf(request))),
    ),
    route(
      {
        ...editing,
        method: 'PUT',
        operationId: 'replaceTodo',
        summary: 'Replace a todo',
        body: { schema: todoInput },
      },
      (call) => update(call, { ...DEFAULTS, ...call.body }),
    ),
    route(
      {
        ...editing,
        method: 'PATCH',
        operationId: 'updateTodo',
        summary: 'Change some fields of a todo',
        body: { schema: todoPatch, defaults: DEFAULTS },
      },
      (call) => update(call, call.body),
    ),
    route(
      {
        path,
        method: 'DELETE',
        operationId: 'deleteTodo',
        summary: 'Move a todo to the trash',
        guard: guards.owner,
        headers: IF_MATCH,
        responses: TRASHED,
      },
      async ({ caller, request }) => {
        await write(caller, (edit) => trashTodo(edit, todoIdOf(request), preconditionOf(request)))
        return NO_CONTENT
      },
    ),
  ]
}
