// Requests that wait together share a statement. A lock on the table makes them wait, so that each test has a batch.
import { sql } from 'kysely'
import { expect, onTestFinished, test } from 'vitest'
import { createBatcher } from '../../../src/features/todos/fast-paths/batcher.ts'
import { openPool } from '../../../src/platform/database/pool.ts'
import { nextLink, outcome } from '../../support/client.ts'
import { bodyOf } from '../../support/lists.ts'
import { holdLock, lockWaiters } from '../../support/locks.ts'
import { sharedServer, startServer } from '../../support/server.ts'
import { setUp } from '../webhooks/set-up.ts'
import { countsOf } from './set-up.ts'

const server = await sharedServer({ SIDETRACKED_MAX_TODOS: '3' })
const TODOS = '/users/me/todos'

const begin = (statement, values) => holdLock(server, statement, values)

/** Each has one todo, with their id for its title. */
async function createUsers(count) {
  const users = await Promise.all(Array.from({ length: count }, () => server.user()))
  await Promise.all(users.map((user) => user.addTodo({ title: user.id })))
  return users
}

/** Starts the requests while both running batches wait for a lock, so that they form the next batch together. */
async function inOneBatch(request, start) {
  const blockers = await createUsers(2)
  const release = await begin('lock table todos')
  const stuck = []
  for (const blocker of blockers) {
    stuck.push(request(blocker))
    await expect.poll(() => lockWaiters(server)).toHaveLength(stuck.length)
  }
  const requests = start()
  for (let turn = 0; turn < 20; turn++) await server.client().get('/health_check')
  expect(await lockWaiters(server)).toHaveLength(blockers.length)
  await release()
  await Promise.all(stuck)
  return requests
}

const create = (user) => user.post(TODOS, { title: user.id })
const transactionsOf = (answers) =>
  server.database.query('select distinct xmin::text from todos where id = any($1)', [
    answers.map(({ body }) => body.id),
  ])

test('each reader gets their own page, beside one whose todo is huge or holds our separator', async () => {
  const users = await createUsers(12)
  await users[0].addTodo({ notes: '\x01'.repeat(16_000) })
  for (const title of ['a,{"id":"b', 'c']) await users[1].addTodo({ title, notes: ',{"id":"' })
  const list = (user) => user.get(`${TODOS}?limit=2`)
  const pages = await Promise.all(await inOneBatch(list, () => users.map(list)))

  for (const [index, user] of users.entries()) {
    const alone = await user.get(`${TODOS}?limit=2&completed=false`)
    expect(pages[index].text).toBe(alone.text)
    expect(pages[index].body[0].title).toBe(user.id)
  }
  expect((await users[1].get(nextLink(pages[1]))).body).toMatchObject([{ title: 'c' }])
})

test('creates commit as one, past a user who is locked, one whose feed is, and one who is full', async () => {
  const [locked, heard, full, ...users] = await createUsers(12)
  await Promise.all([full.addTodo(), full.addTodo()])
  const releases = [
    await begin('select from users where id = $1 for update', [locked.id]),
    await begin('select from feeds where user_id = $1 for update', [heard.id]),
  ]
  const [first, second, refused, ...rest] = await inOneBatch(create, () =>
    [locked, heard, full, ...users].map(create),
  )

  const answers = await Promise.all(rest)
  expect(answers.map(({ body }) => [body.owner, body.title])).toEqual(users.map(({ id }) => [id, id]))
  expect((await transactionsOf(answers)).length).toBeLessThanOrEqual(2)
  expect(outcome(await refused)).toBe('409 conflict')
  for (const release of releases) await release()
  expect([outcome(await first), outcome(await second)]).toEqual(['201', '201'])

  const other = await startServer({}, server)
  for (const user of [locked, heard, ...users]) {
    const { body } = await other.client(user.token).get('/users/me/changes')
    expect(body.todos.map(({ title }) => title)).toEqual([user.id, user.id])
  }
  const counts = 'select distinct todo_count from users where id = any($1)'
  expect(await server.database.query(counts, [[locked, heard, ...users].map(({ id }) => id)])).toEqual([
    { todo_count: 2 },
  ])
})

test('a long todo goes alone, even one of accents, which search leaves out', async () => {
  const users = await createUsers(3)
  const release = await begin('lock table todos')
  const requests = []
  // The first two occupy both batches, so a third that joined a batch would not reach the database.
  for (const [index, notes] of ['', '', '\u0301'.repeat(8000)].entries()) {
    requests.push(users[index].post(TODOS, { title: 'Long', notes }))
    await expect.poll(() => lockWaiters(server), { interval: 5 }).toHaveLength(index + 1)
  }
  await release()
  expect((await Promise.all(requests)).map(outcome)).toEqual(['201', '201', '201'])
})

test('a todo that the database refuses fails no other', async () => {
  const [odd, ...users] = await createUsers(6)
  await server.database.query(`alter table todos add constraint refuses check (title <> 'Refused')`)
  onTestFinished(() => server.database.query('alter table todos drop constraint refuses'))
  const requests = await inOneBatch(create, () => [
    odd.post(TODOS, { title: 'Refused' }),
    ...users.map(create),
  ])
  expect((await Promise.all(requests)).map(({ status }) => status < 300)).toEqual([
    false,
    ...users.map(() => true),
  ])
  for (const user of users) expect(await user.all(TODOS)).toHaveLength(2)
})

test('a lone request does not queue behind a statement that its user sends in the same tick', async () => {
  const settings = { size: 3, queue: 10, statementTimeoutSeconds: 2, isBehindPooler: false }
  const pool = openPool(server.database.url, settings, { warn() {} })
  onTestFinished(pool.close)
  const addToBatch = createBatcher(
    pool,
    'test',
    async (db) => (await sql`select 'a' as owner`.execute(db)).rows,
  )
  const release = await begin('lock table todos')
  let isStuck = true
  const stuck = sql`select from todos`.execute(pool.dbFor('a')).finally(() => {
    isStuck = false
  })
  expect([await addToBatch('a', {}), isStuck]).toEqual([{ owner: 'a' }, true])
  await release()
  await stuck
})

const ORDERS = [
  0.1 + 0.2,
  1 / 3,
  -1.5,
  1e-5,
  1e-7,
  1e15,
  2 ** 53,
  1e21,
  1e23,
  Number.MAX_VALUE,
  Number.MIN_VALUE,
]
const PLAIN_TODOS = [
  {},
  { completed: true, priority: 'high', tags: ['b', 'a', 'b'], due: null, listId: null },
  { title: 'Zoë 名 🙂 "\\/', notes: '\n\t\b\x01\x7f\u2028</script>', tags: ['{a,"b"}', 'NULL', 'é\\'] },
  ...['0001-01-01', '0001-01-01T00:00:00Z', '9999-12-31', '9999-12-31T23:59:59.999Z'].map((due) => ({ due })),
  { due: '2027-03-01T09:00:00.1239+05:45' },
  ...ORDERS.map((order) => ({ order })),
]

test.for(PLAIN_TODOS)('the fast create leaves what the general one does: %j', async (fields) => {
  async function traceOf(headers) {
    const user = await server.user()
    // The fast path passes over a user who has no feed yet.
    await user.addTodo()
    const { cursor } = await bodyOf(user.get('/users/me/changes'))
    const answer = await user.post(TODOS, { title: 'A todo', ...fields }, headers)
    const { id } = answer.body
    const [stored] = await server.database.query(
      `select to_jsonb(todos) as row, to_jsonb(changes) - 'seq' as change, seq = head as "isHead"
      from todos, changes join feeds using (user_id) where id = $1 and todo_id = id`,
      [id],
    )
    const trace = {
      status: answer.status,
      headers: [...answer.headers].filter(([name]) => !['date', 'x-request-id'].includes(name)),
      text: answer.text,
      stored,
      counts: await countsOf(server, user),
      feed: (await bodyOf(user.get(`/users/me/changes?since=${cursor}`))).todos,
    }
    return JSON.parse(JSON.stringify(trace).replaceAll(id, 'the-todo').replaceAll(user.id, 'the-user'))
  }
  const general = await traceOf({ 'idempotency-key': 'a key' })
  expect(general).toMatchObject({ status: 201, counts: { todos: 2 }, feed: [{ id: 'the-todo' }] })
  expect(await traceOf({})).toEqual(general)
})

test('a user with a webhook hears of a plain create', async () => {
  const { user, work, events } = await setUp({ events: ['todo.created'] })
  // The first makes the feed, without which the second could not take the fast path at all.
  const todos = [await user.addTodo(), await user.addTodo()]
  await work()
  expect(
    events()
      .map(({ type, data }) => `${type} ${data.id}`)
      .sort(),
  ).toEqual(todos.map(({ id }) => `todo.created ${id}`))
})

/** PostgreSQL writes 1e-05 and 1e+15 where JavaScript writes the same numbers without an exponent. */
const withPlainExponents = (json) =>
  json.replace(/(?<="order":)-?[\d.]+e[+-]\d+/g, (text) => `${Number(text)}`)

test('the first page has the same bytes and link as the general one', async () => {
  const user = await (await startServer()).user({ sub: 'zoë "名"/\\' })
  const recurrence = { rule: 'FREQ=WEEKLY;BYDAY=MO', timeZone: 'Europe/Berlin', from: 'completion' }
  const repeating = await user.addTodo({ due: '2027-03-01', recurrence })
  await user.addTodo({ parentId: repeating.id })
  await user.patch(repeating.url, { completed: true })
  for (const fields of PLAIN_TODOS) await user.addTodo(fields)
  const { length } = await user.all(TODOS)

  for (const limit of [1, length - 1, length, 50]) {
    const fast = await user.get(`${TODOS}?limit=${limit}`)
    // A time zone filters nothing by itself, but leads to the general path.
    const general = await user.get(`${TODOS}?limit=${limit}&timeZone=UTC`)
    expect(fast.body).toHaveLength(Math.min(limit, length))
    expect(withPlainExponents(fast.text)).toBe(general.text)
    expect(nextLink(fast)).toBe(nextLink(general)?.replace('&timeZone=UTC', ''))
  }
})
