import { describe, expect, test } from 'vitest'
import { outcome } from '../../support/client.ts'
import { sharedServer } from '../../support/server.ts'

const server = await sharedServer()
const second = await sharedServer({}, server)
const TODOS = '/users/me/todos'

/** Sends 20 requests at once, half to each instance. */
const race = (user, send) =>
  Promise.all(Array.from({ length: 20 }, (_, n) => send(n % 2 ? user : second.client(user.token), n)))

describe('an ETag', () => {
  test('lets exactly one of 20 parallel writes win', async () => {
    const user = await server.user()
    const { body, headers } = await user.post(TODOS, { title: 'First' })
    const path = `${TODOS}/${body.id}`
    const responses = await race(user, (client, n) =>
      client.patch(path, { order: n }, { 'if-match': headers.get('etag') }),
    )
    expect(responses.map(outcome).sort()).toEqual(['200', ...Array(19).fill('412 precondition_failed')])
    expect((await user.get(path)).body).toMatchObject({
      version: 2,
      order: responses.findIndex(({ status }) => status === 200),
    })
  })

  test.for([
    ['GET', { 'if-none-match': '"1"' }, 304],
    ['GET', { 'if-none-match': '"7", W/"1"' }, 304],
    ['GET', { 'if-none-match': '"2"' }, 200],
    ['PUT', { 'if-match': '"7", "1"' }, 200],
    ['PUT', { 'if-match': '*' }, 200],
    ['PUT', { 'if-match': '1' }, 412],
    ['PUT', { 'if-none-match': '*' }, 412],
    ['DELETE', { 'if-match': '"2"' }, 412],
    ['DELETE', { 'if-match': '"1"' }, 204],
  ])('makes %s with %j a %i', async ([method, headers, status]) => {
    const user = await server.user()
    const json = method === 'PUT' ? { title: 'Second' } : undefined
    expect((await user.request(method, (await user.addTodo()).url, { headers, json })).status).toBe(status)
  })

  test('is not needed for parallel edits of different fields to survive', async () => {
    const user = await server.user()
    const path = `${TODOS}/${(await user.addTodo()).id}`
    await race(user, (client, n) =>
      client.patch(path, [{ notes: 'n' }, { order: 1 }, { priority: 'low' }][n] ?? {}),
    )
    expect((await user.get(path)).body).toMatchObject({ notes: 'n', order: 1, priority: 'low', version: 4 })
  })
})

describe('an Idempotency-Key', () => {
  const KEY = { 'idempotency-key': 'one' }

  test('makes 20 parallel POSTs on two instances write once', async () => {
    const user = await server.user()
    const responses = await race(user, (client) => client.post(TODOS, { title: 'Once' }, KEY))
    expect(
      new Set(responses.map(({ status, text, headers }) => status + text + headers.get('location'))).size,
    ).toBe(1)
    expect(responses.filter(({ headers }) => !headers.has('idempotent-replayed'))).toMatchObject([
      { status: 201 },
    ])
    expect(await user.all(TODOS)).toHaveLength(1)
  })

  test('keeps no large answer once 64 MiB are kept', async () => {
    const user = await server.user()
    await user.get('/profile')
    await server.database.query(
      `insert into idempotency_keys values ($1, 'old', '', repeat('x', 64 << 20), now())`,
      [user.id],
    )
    expect(outcome(await user.post(TODOS, { title: 'a', notes: 'x'.repeat(9000) }, KEY))).toBe(
      '429 rate_limited',
    )
    expect(outcome(await user.post(TODOS, { title: 'a' }, KEY))).toBe('201')
    expect(await user.all(TODOS)).toHaveLength(1)
  })

  test("is one user's, for one request, for 24 hours", async () => {
    const [user, other] = [await server.user(), await server.user()]
    const first = await user.post(TODOS, { title: 'a', order: 1 }, KEY)
    expect((await other.post(TODOS, { title: 'a', order: 1 }, KEY)).body.owner).toBe(other.id)
    expect(outcome(await user.post(TODOS, { title: 'b' }, KEY))).toBe('422 validation_failed')
    await server.clock.advance(86_400_000 - 1)
    expect((await user.post(`/users/${user.id}/todos/`, { order: 1, title: 'a' }, KEY)).text).toBe(first.text)
    await server.clock.advance(1)
    expect(outcome(await user.post(TODOS, { title: 'b' }, KEY))).toBe('201')
  })
})

describe('a batch', () => {
  const batch = (user, operations, headers) => user.post(`${TODOS}/batch`, { operations }, headers)

  test('applies its operations in order, and once under one key', async () => {
    const user = await server.user()
    const [kept, dropped] = [await user.addTodo(), await user.addTodo()]
    const operations = [
      { op: 'update', id: kept.id, version: 1, todo: { title: 'Kept' } },
      { op: 'update', id: kept.id, version: 2, todo: { completed: true } },
      { op: 'delete', id: dropped.id },
      { op: 'create', todo: { title: 'New' } },
    ]
    await batch(user, operations, { 'idempotency-key': 'k' })
    const { results } = (await batch(user, operations, { 'idempotency-key': 'k' })).body
    expect(results[2]).toEqual({ op: 'delete', id: dropped.id })
    expect(await user.all(TODOS)).toEqual([results[1].todo, results[3].todo])
    expect(results[1].todo).toMatchObject({ title: 'Kept', completed: true })
  })

  test.for([
    [() => ({ op: 'delete', id: crypto.randomUUID() }), 404, 'operations.1'],
    [() => ({ op: 'delete', id: 'x' }), 404, 'operations.1'],
    [(id) => ({ op: 'update', id, version: 9, todo: {} }), 412, 'operations.1'],
    [() => ({ op: 'create', todo: {} }), 422, 'operations.1.todo.title'],
    [() => ({ op: 'rename' }), 422, 'operations.1.op'],
  ])('that fails (case %#) names the operation and changes nothing', async ([failing, status, field]) => {
    const user = await server.user()
    const todo = await user.addTodo()
    const { body } = await batch(user, [
      { op: 'update', id: todo.id, todo: { title: 'Lost' } },
      failing(todo.id),
    ])
    expect(body).toMatchObject({ status, detail: expect.stringContaining(field), errors: [{ field }] })
    expect(await user.all(TODOS)).toEqual([todo])
  })

  test('holds at most 100 operations', async () => {
    const operations = Array(101).fill({ op: 'create', todo: { title: 'a' } })
    expect(outcome(await batch(await server.user(), operations))).toBe('422 validation_failed')
  })
})
