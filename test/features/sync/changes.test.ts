import pg from 'pg'
import { expect, onTestFinished, test } from 'vitest'
import { outcome } from '../../support/client.ts'
import { startServer } from '../../support/server.ts'
import { addSharedTodo, createReplica, pathOf, visibleTodos } from './replica.ts'

const DAY_MS = 86_400_000
const EXPIRED = '410 cursor_expired'
const changes = (user, cursor = '') => user.get(`/users/me/changes${cursor && `?since=${cursor}`}`)

/** Holds every edit to the title "Slow" until `release`: at its update, or at its commit if `deferred`. */
async function holdSlowEdits({ database }, timing) {
  await database.query(`
    create function hold() returns trigger language plpgsql
      as 'begin set local lock_timeout = 0; perform pg_advisory_xact_lock_shared(7); return null; end';
    create constraint trigger hold after update on todos initially ${timing}
      for each row when (new.title = 'Slow') execute function hold()`)
  const holder = new pg.Client(database.url)
  await holder.connect()
  onTestFinished(() => holder.end())
  await holder.query('select pg_advisory_lock(7)')
  const waiters = `select from pg_stat_activity where datname = current_database() and wait_event_type = 'Lock'`
  return {
    waiting: async () => (await holder.query(waiters)).rowCount,
    release: () => holder.query('select pg_advisory_unlock(7)'),
  }
}

test.for([
  ['before', 'immediate'],
  ['after', 'deferred'],
])('a change that stalls %s it is numbered is not lost to a later one', async ([, timing]) => {
  const server = await startServer()
  const [first, second, reader] = [await server.user(), await server.user(), await server.user()]
  const slow = await addSharedTodo(first, reader)
  const quick = await addSharedTodo(second, reader)
  const replica = createReplica()
  await replica.pull(reader)
  const { waiting, release } = await holdSlowEdits(server, timing)

  const slowEdit = first.patch(pathOf(slow), { title: 'Slow' })
  await expect.poll(waiting).toBe(1)
  const quickEdit = second.patch(pathOf(quick), { title: 'Quick' })
  // Once the slow change has its number, the quick one must wait for it.
  if (timing === 'deferred') await expect.poll(waiting).toBe(2)
  else await quickEdit
  expect(await replica.pull(reader)).toMatchObject({
    [slow.id]: { title: slow.title },
    [quick.id]: { title: timing === 'deferred' ? quick.title : 'Quick' },
  })

  await release()
  await Promise.all([slowEdit, quickEdit])
  expect(await replica.pull(reader)).toMatchObject({
    [slow.id]: { title: 'Slow' },
    [quick.id]: { title: 'Quick' },
  })
})

test("two users edit each other's todos and erase their accounts at once, without deadlock", async () => {
  const server = await startServer()
  const other = await startServer({}, server)
  for (let round = 0; round < 4; round++) {
    const left = await server.user()
    const right = await other.user()
    const todos = [await addSharedTodo(left, right), await addSharedTodo(right, left)]
    const edits = () =>
      todos.flatMap((todo) => [left, right].map((user) => user.patch(pathOf(todo), { order: round })))
    expect(new Set((await Promise.all([...edits(), ...edits()])).map(outcome))).toEqual(new Set(['200']))

    const answers = await Promise.all([
      ...edits(),
      left.delete('/users/me'),
      right.delete('/users/me'),
      ...edits(),
    ])
    expect(answers.slice(4, 6).map(outcome)).toEqual(['204', '204'])
    expect([200, 204, 403, 404]).toEqual(expect.arrayContaining(answers.map(({ status }) => status)))
    expect([await createReplica().pull(left), await createReplica().pull(right)]).toEqual([{}, {}])
  }
})

test('a cursor expires when a removal after it is purged at 90 days, and a full sync still works', async () => {
  const server = await startServer()
  const user = await server.user()
  const [gone] = [await user.addTodo(), await user.addTodo(), await user.addTodo(), await user.addTodo()]
  const { cursor: old } = (await changes(user)).body
  await user.delete(pathOf(gone))
  const { cursor: current } = (await changes(user, old)).body

  await server.clock.advance(90 * DAY_MS - 600_000)
  await server.purge()
  expect((await changes(user, old)).body.removed).toEqual([gone.id])
  await server.clock.advance(600_000)
  await server.purge()
  expect([outcome(await changes(user, old)), outcome(await changes(user, current))]).toEqual([EXPIRED, '200'])

  const replica = createReplica(1)
  expect(await replica.pull(user)).toEqual(await visibleTodos(user))
  expect([Object.keys(replica.todos).length, replica.restarts]).toEqual([3, 0])
})

test("erasure expires the user's cursor for good, and removes their todos from recipients", async () => {
  const server = await startServer()
  const [owner, recipient] = [await server.user(), await server.user()]
  const todo = await addSharedTodo(owner, recipient, 'viewer')
  const { cursor } = (await changes(owner)).body
  const shared = (await changes(recipient)).body
  expect(shared.roles).toEqual({ [todo.id]: 'viewer' })
  expect(outcome(await changes(recipient, cursor))).toBe('400 bad_request')

  await owner.delete('/users/me')
  expect((await changes(recipient, shared.cursor)).body).toMatchObject({ todos: [], removed: [todo.id] })
  expect(outcome(await changes(owner, cursor))).toBe(EXPIRED)
  const fresh = await owner.addTodo()
  expect(outcome(await changes(owner, cursor))).toBe(EXPIRED)
  expect((await changes(owner)).body.todos).toEqual([fresh])
})
