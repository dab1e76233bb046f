// What one user can do within the limits, and the mechanism that keeps each from reaching another.
import { once } from 'node:events'
import { request } from 'node:http'
import { connect } from 'node:net'
import { expect, onTestFinished, test } from 'vitest'
import { outcome } from './support/client.ts'
import { readEvents } from './support/events.ts'
import { holdLock } from './support/locks.ts'
import { startServer } from './support/server.ts'

const TODOS = '/users/me/todos'
const MIB = 1024 * 1024
const several = (count, make) => Promise.all(Array.from({ length: count }, (_, n) => make(n)))

async function userWithLargeTodos(server, count) {
  const user = await server.user()
  const todos = Array.from({ length: count }, () => ({
    id: crypto.randomUUID(),
    title: 'Large',
    notes: '\x01'.repeat(16_384),
  }))
  await user.post('/users/me/import', { format: 'sidetracked', version: 1, todos })
  return user
}

test('a page holds at most 1 MiB, and a short one leads to the next', async () => {
  const user = await userWithLargeTodos(await startServer(), 70)
  for (const path of [TODOS, `${TODOS}?sort=-due`, '/users/me/changes'])
    expect((await user.get(path)).text.length).toBeLessThan(1.01 * MIB)
  for (const path of [TODOS, `${TODOS}?sort=-due`])
    expect(new Set((await user.all(path)).map(({ id }) => id)).size).toBe(70)
  expect((await user.get('/users/me/export')).body.todos).toHaveLength(70)

  const synced = new Set()
  for (let page = { more: true }; page.more; ) {
    page = (await user.get(`/users/me/changes?limit=500${page.cursor ? `&since=${page.cursor}` : ''}`)).body
    for (const { id } of page.todos) synced.add(id)
  }
  expect(synced.size).toBe(70)
})

test('unread answers count against their user alone, until the connection ends', async () => {
  const server = await startServer()
  const [user, other] = [await userWithLargeTodos(server, 10), await userWithLargeTodos(server, 1)]
  const socket = connect(new URL(server.url).port, '127.0.0.1').pause()
  onTestFinished(() => void socket.destroy())
  socket.write(`GET ${TODOS} HTTP/1.1\r\nHost: a\r\nAuthorization: Bearer ${user.token}\r\n\r\n`.repeat(60))

  await expect.poll(() => server.logs.some(({ code }) => code === 'rate_limited')).toBe(true)
  expect([outcome(await user.get(TODOS)), outcome(await other.get(TODOS))]).toEqual([
    '429 rate_limited',
    '200',
  ])
  socket.destroy()
  await expect.poll(async () => outcome(await user.get(TODOS))).toBe('200')
})

test("one user's slow queries hold a third of the pool", async () => {
  const server = await startServer()
  const [user, other] = [await server.user(), await server.user()]
  await Promise.all([user.addTodo(), other.addTodo()])
  const release = await holdLock(server, 'lock table shares')
  const slow = several(40, () => user.get('/users/me/shared'))
  const waiting = () =>
    server.database.query(
      `select from pg_stat_activity where datname = current_database() and wait_event_type = 'Lock'`,
    )

  await expect.poll(waiting).toHaveLength(3)
  expect([
    outcome(await other.get(TODOS)),
    outcome(await other.get('/ready')),
    (await waiting()).length,
  ]).toEqual(['200', '200', 3])
  await release()
  expect(new Set((await slow).map(outcome))).toEqual(new Set(['200']))
})

test('a changed name does not wait for a long write, and is stored after it', async () => {
  const server = await startServer()
  const { id, addTodo } = await server.user({ name: 'Old' })
  await addTodo()
  const renamed = await server.user({ sub: id, name: 'New' })
  const release = await holdLock(server, 'select from users for no key update')
  expect(outcome(await renamed.get(TODOS))).toBe('200')
  await release()
  await renamed.get(TODOS)
  expect(await server.database.query('select name from users')).toEqual([{ name: 'New' }])
})

test('writers whose feeds are locked keep no connection, and finish once they are free', async () => {
  const server = await startServer({ SIDETRACKED_POOL_SIZE: '2' })
  const [writers, other] = [await several(6, () => server.user()), await server.user()]
  const todos = await Promise.all(writers.map((user) => user.addTodo()))
  const release = await holdLock(server, 'select from feeds for update')
  const writes = Promise.all(
    writers.map((user, n) =>
      n % 2 ? user.post(TODOS, { title: 'B' }) : user.patch(todos[n].url, { title: 'B' }),
    ),
  )

  for (let count = 0; count < 5; count++) await other.addTodo()
  await release()
  expect((await writes).map(outcome)).toEqual(['200', '201', '200', '201', '200', '201'])
  expect(await server.database.query(`select from todos where title = 'B'`)).toHaveLength(6)
})

test('what one owner shares and what one user receives are bounded, and shares beyond that stay', async () => {
  const server = await startServer()
  const [owner, other] = [await server.user(), await server.user()]
  const [old, fresh, others] = [await owner.addTodo(), await owner.addTodo(), await other.addTodo()]
  const share = async (user, todo, userId) =>
    outcome(await user.put(`${todo.url}/shares/${userId}`, { role: 'editor' }))
  await server.database.query(
    'alter table shares drop constraint shares_todo_id_fkey, drop constraint shares_pkey',
  )
  await server.database.query(
    `insert into shares select $1, 'user' || n, 'viewer' from generate_series(1, 9999) n`,
    [old.id],
  )
  await server.database.query(
    `insert into shares select gen_random_uuid(), 'full', 'viewer', 'others' from generate_series(1, 50000)`,
  )
  await server.database.query('alter table shares add primary key (todo_id, user_id)')

  expect([
    await share(owner, fresh, 'last'),
    await share(owner, fresh, 'more'),
    await share(owner, old, 'user1'),
  ]).toEqual(['200', '409 conflict', '200'])
  expect([await share(other, others, 'full'), await share(other, others, 'free')]).toEqual([
    '409 conflict',
    '200',
  ])
})

test('a large deletion reaches the owner and each recipient', async () => {
  const server = await startServer()
  const [owner, friend] = [await server.user(), await server.user()]
  const todos = Array.from({ length: 1000 }, () => ({ id: crypto.randomUUID(), title: 'Many' }))
  await owner.post('/users/me/import', { format: 'sidetracked', version: 1, todos })
  const shared = await owner.addTodo()
  await owner.put(`${shared.url}/shares/${friend.id}`, { role: 'viewer' })
  const { cursor } = (await friend.get('/users/me/changes')).body
  await owner.delete(TODOS)
  expect((await friend.get(`/users/me/changes?since=${cursor}`)).body.removed).toEqual([shared.id])
  expect(await server.database.query('select from changes where removed_at is not null')).toHaveLength(1002)
})

test('one edit reaches more streams than may wait for the pool', async () => {
  const server = await startServer({ SIDETRACKED_POOL_SIZE: '1', SIDETRACKED_POOL_QUEUE: '4' })
  const [owner, ...friends] = await several(4, () => server.user())
  const todo = await owner.addTodo()
  const streams = []
  for (const { id, token } of friends) {
    await owner.put(`${todo.url}/shares/${id}`, { role: 'viewer' })
    for (let count = 0; count < 10; count++) {
      streams.push(
        readEvents(
          (await server.app.request('/users/me/events', { headers: { authorization: `Bearer ${token}` } }))
            .body,
        ),
      )
      await streams.at(-1).next()
    }
  }
  await owner.patch(todo.url, { title: 'News' })
  const events = Promise.all(streams.map(({ nextData }) => nextData()))
  await server.clock.advance(250)
  expect(await events).toMatchObject(Array(30).fill({ data: { todos: [{ title: 'News' }] } }))
})

test('idle uploads keep no one else from importing', async () => {
  const server = await startServer()
  const [other, ...idlers] = await several(4, () => server.user())
  // Once known, a user's upload takes its place before any later request is read.
  await Promise.all(idlers.map(({ addTodo }) => addTodo()))
  for (const { token } of [...idlers, ...idlers]) {
    const upload = request(`${server.url}/users/me/import`, {
      method: 'POST',
      headers: { authorization: `Bearer ${token}`, expect: '100-continue' },
    })
    onTestFinished(() => void upload.destroy())
    await once(
      upload.on('error', () => {}),
      'continue',
    )
  }
  const file = { format: 'sidetracked', version: 1, todos: [] }
  for (const idler of idlers)
    await expect.poll(async () => outcome(await idler.post('/users/me/import', file))).toBe('503 overloaded')
  expect(outcome(await other.post('/users/me/import', file))).toBe('200')
})

test('a body of no declared length counts as it arrives', async () => {
  const server = await startServer()
  const { token, addTodo } = await server.user()
  await addTodo()
  for (let count = 0; count < 40; count++) {
    const upload = request(server.url + TODOS, {
      method: 'POST',
      headers: { authorization: `Bearer ${token}`, 'content-type': 'application/json' },
    })
    onTestFinished(() => void upload.destroy())
    upload.on('error', () => {}).write(' '.repeat(MIB / 4))
  }
  await expect.poll(() => server.logs.some(({ code }) => code === 'rate_limited')).toBe(true)
})

test("a user who waits for their share of the pool holds up no one's events", async () => {
  const server = await startServer()
  const [busy, owner] = await several(2, () => server.user())
  const todo = await owner.addTodo()
  await owner.put(`${todo.url}/shares/${busy.id}`, { role: 'editor' })
  const streams = []
  for (const { token } of [...Array(8).fill(busy), owner]) {
    const { body } = await server.app.request('/users/me/events', {
      headers: { authorization: `Bearer ${token}` },
    })
    streams.push(readEvents(body))
    await streams.at(-1).next()
  }

  const release = await holdLock(server, 'lock table webhooks')
  const slow = several(3, () => busy.get('/users/me/webhooks'))
  await expect
    .poll(() =>
      server.database.query(
        `select from pg_stat_activity where datname = current_database() and wait_event_type = 'Lock'`,
      ),
    )
    .toHaveLength(3)
  expect(outcome(await owner.patch(todo.url, { title: 'News' }))).toBe('200')
  const events = streams.map(({ nextData }) => nextData())
  await server.clock.advance(250)
  expect(await events.at(-1)).toMatchObject({ data: { todos: [{ title: 'News' }] } })
  await release()
  expect((await slow).map(outcome)).toEqual(['200', '200', '200'])
  await Promise.all(events)
})

test("an editor's waiting writes take none of the owner's places", async () => {
  const server = await startServer()
  const [editor, owner] = await several(2, () => server.user())
  const todo = await owner.addTodo()
  await owner.put(`${todo.url}/shares/${editor.id}`, { role: 'editor' })
  const release = await holdLock(server, 'select from feeds where user_id = $1 for update', [editor.id])
  const edits = Array.from({ length: 257 }, () => editor.patch(todo.url, { title: 'Edited' }))

  expect((await Promise.race(edits)).body.detail).toContain('Send fewer')
  expect(outcome(await owner.post(TODOS, { title: 'Own' }))).toBe('201')
  await release()
  await Promise.all(edits)
})
