// The memory budget: what counts against it, for how long, and who is still served when it is short.
import { once } from 'node:events'
import { connect } from 'node:net'
import { expect, onTestFinished, test } from 'vitest'
import { createMemoryBudget, KIB, MIB } from '../../src/platform/memory-budget.ts'
import { outcome } from '../support/client.ts'
import { holdLock } from '../support/locks.ts'
import { MCP_HEADERS, toolCall } from '../support/mcp.ts'
import { startServer } from '../support/server.ts'

const TODOS = '/users/me/todos'
const WITH_METRICS = { SIDETRACKED_METRICS_PORT: '0' }
const SMALL_BUDGET = { ...WITH_METRICS, SIDETRACKED_MEMORY_BUDGET_MIB: '16' }
const times = (count, make) => Array.from({ length: count }, (_, n) => make(n))

const gauge = async ({ app }, name) => (await app.metrics.getSingleMetric(name).get()).values[0].value
const reserved = (server) => gauge(server, 'sidetracked_reserved_bytes')

/** Sends text on a new connection, and reads nothing. */
async function send({ url }, text) {
  const socket = connect(new URL(url).port, '127.0.0.1').on('error', () => {})
  onTestFinished(() => void socket.destroy())
  await once(socket, 'connect')
  await new Promise((resolve) => socket.write(text, resolve))
  return socket
}

const head = (line, { token }, more = '') =>
  `${line} HTTP/1.1\r\nHost: a\r\nAuthorization: Bearer ${token}\r\nContent-Type: application/json\r\n${more}\r\n`

const LARGE_TODO = { title: 'Large', notes: `€${'\x01'.repeat(16_000)}` }
const BATCH = JSON.stringify({ operations: times(10, () => ({ op: 'create', todo: LARGE_TODO })) })
const batchFrom = (user) =>
  head(`POST ${TODOS}/batch`, user, `Content-Length: ${Buffer.byteLength(BATCH)}\r\n`) + BATCH

test('users who take all that they can stay within the budget, and leave room for a small request', () => {
  const budget = createMemoryBudget(128 * MIB)
  for (let user = 0; user < 200; user++) {
    const reservation = budget.open(`greedy ${user}`)
    for (const bytes of [3 * MIB, 100 * KIB, 9 * KIB]) {
      expect(() => {
        for (;;) reservation.add(bytes)
      }).toThrow(/may hold 32 MiB|no memory to spare/)
    }
  }
  budget.open('bystander').add(50 * KIB)
  expect(budget.held()).toBeGreaterThan(112 * MIB)
  expect(budget.held()).toBeLessThanOrEqual(128 * MIB)
})

test('a body that waits for its turn still counts after its sender has hung up', async () => {
  const server = await startServer(WITH_METRICS)
  const user = await server.user()
  await user.addTodo()
  const release = await holdLock(server, 'select from users for no key update')
  for (let sent = 1; sent <= 3; sent++) {
    const socket = await send(server, batchFrom(user))
    await expect.poll(() => reserved(server)).toBeGreaterThan(sent * 3 * BATCH.length)
    // Once this is answered, the server has read what was sent before it.
    await user.get('/profile')
    await once(socket.end().resume(), 'close')
  }
  expect(await reserved(server)).toBeGreaterThan(9 * BATCH.length)
  await release()
  await expect.poll(() => reserved(server)).toBe(0)
})

test("many users' unread pages are refused together, and a bystander is served", async () => {
  const server = await startServer(SMALL_BUDGET)
  const [bystander, ...users] = await Promise.all(times(4, () => server.user()))
  for (const user of users) expect(outcome(await user.post(`${TODOS}/batch`, JSON.parse(BATCH)))).toBe('200')
  const sockets = await Promise.all(users.map((user) => send(server, head(`GET ${TODOS}`, user).repeat(20))))

  await expect.poll(() => server.logs.some(({ code }) => code === 'overloaded')).toBe(true)
  expect(await reserved(server)).toBeLessThanOrEqual(12 * MIB)
  await bystander.addTodo()
  expect(outcome(await bystander.get(TODOS))).toBe('200')
  for (const socket of sockets) socket.destroy()
  await expect.poll(() => reserved(server)).toBe(0)
})

test('a write whose answer has no room changes nothing', async () => {
  const server = await startServer(SMALL_BUDGET)
  const user = await server.user()
  const { id, url } = await user.addTodo(LARGE_TODO)
  const operations = times(100, (order) => ({ op: 'update', id, todo: { order: order + 1 } }))
  expect(outcome(await user.post(`${TODOS}/batch`, { operations }))).toBe('503 overloaded')
  expect((await user.get(url)).body.version).toBe(1)
})

test('an event counts until its client has taken it', async () => {
  const server = await startServer(WITH_METRICS)
  const user = await server.user()
  await user.post(`${TODOS}/batch`, JSON.parse(BATCH))
  // The page that is ahead of it keeps the stream from being sent.
  const socket = await send(
    server,
    head(`GET ${TODOS}`, user).repeat(20) + head('GET /users/me/events', user),
  )
  await expect.poll(() => server.logs.filter(({ route }) => route?.endsWith('/events'))).toHaveLength(1)
  expect(await reserved(server)).toBeGreaterThan(MIB)
  socket.resume()
  await expect.poll(() => reserved(server)).toBeLessThan(16 * KIB)
})

const HEADERS = times(600, (n) => `x-${n}: ${'a'.repeat(90)}\r\n`).join('')
test.each([
  ['headers', `GET /ready HTTP/1.1\r\n${HEADERS}`],
  [
    'headers after a whole request',
    `GET /ready HTTP/1.1\r\nHost: a\r\n\r\nGET /ready HTTP/1.1\r\n${HEADERS}`,
  ],
  [
    'trailers',
    `POST /auth/backchannel-logout HTTP/1.1\r\nHost: a\r\nContent-Type: application/json\r\nTransfer-Encoding: chunked\r\n\r\n0\r\n${HEADERS}`,
  ],
  [
    'bodies',
    `POST /auth/backchannel-logout HTTP/1.1\r\nHost: a\r\nContent-Type: application/json\r\nContent-Length: 65000\r\n\r\n${HEADERS}`,
  ],
])('unfinished %s with no token close the oldest such connections, and no others', async (_, text) => {
  const server = await startServer({ ...SMALL_BUDGET, SIDETRACKED_HEADER_TIMEOUT: '120' })
  const user = await server.user()
  const [idle, stream] = [
    await send(server, head('GET /profile', user)),
    await send(server, head('GET /users/me/events', user)),
  ]
  await Promise.all([idle, stream].map((socket) => once(socket, 'data')))
  const sockets = []
  while (sockets.length < 100) sockets.push((await send(server, text)).resume())

  // 4 MiB has room for fewer than 70 of them, and the first few are not watched.
  await expect.poll(() => sockets.slice(8, 30).every(({ closed }) => closed)).toBe(true)
  expect([idle.closed, stream.closed, sockets.at(-1).closed]).toEqual([false, false, false])
  expect(outcome(await user.get(TODOS))).toBe('200')
})

test('a body with no user to count against is at most 64 KiB', async () => {
  const server = await startServer()
  const { body } = await server
    .client()
    .post('/auth/backchannel-logout', { logout_token: 'a'.repeat(65 * KIB) })
  expect(body).toMatchObject({ code: 'too_large', detail: expect.stringContaining('64 KiB') })
})

test('small JSON values count for what they hold once parsed', async () => {
  const server = await startServer(WITH_METRICS)
  const user = await server.user()
  await user.addTodo()
  const release = await holdLock(server, 'select from users for no key update')
  const call = toolCall('add_todos', { todos: [{ title: 'A' }] })
  call.params._meta = { x: times(19_000, () => ({})) }
  const answer = user.post('/mcp', call, MCP_HEADERS)
  await expect.poll(() => reserved(server)).toBeGreaterThan(MIB)
  await release()
  await answer
})

test('chunked bodies count for their size, and leave nothing on their connection', async () => {
  const server = await startServer(SMALL_BUDGET)
  const user = await server.user()
  const body = '{"title":"A"}'.padEnd(0x8000)
  const request = `${head(`POST ${TODOS}`, user, 'Transfer-Encoding: chunked\r\n')}8000\r\n${body}\r\n0\r\n\r\n`
  const sockets = await Promise.all(times(20, () => send(server, '')))
  for (let round = 0; round < 10; round++) {
    const answers = sockets.map((socket) => once(socket, 'data'))
    for (const socket of sockets) socket.write(request)
    for (const [answer] of await Promise.all(answers)) expect(`${answer}`).toMatch(/^HTTP\/1.1 201/)
  }
})

test('event streams that wait behind another end with their connection', async () => {
  const server = await startServer(WITH_METRICS)
  const socket = await send(server, head('GET /users/me/events', await server.user()).repeat(3))
  await expect.poll(() => gauge(server, 'sidetracked_event_streams')).toBe(3)
  socket.destroy()
  await expect.poll(() => gauge(server, 'sidetracked_event_streams')).toBe(0)
})
