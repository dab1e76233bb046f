import { describe, expect, test } from 'vitest'
import { outcome } from '../../support/client.ts'
import { setUp, WEBHOOKS } from './set-up.ts'

const HOUR_MS = 3_600_000
const summary = (events) => events.map(({ type, data }) => `${data.version} ${type} ${data.title}`).sort()

test('each change gives its event, with the todo as it was then', async () => {
  const { server, user, work, events } = await setUp()
  const editor = await server.user()
  const todo = await user.addTodo({ title: 'a' })
  for (const _ of ['first', 'repeated']) await user.put(`${todo.url}/shares/${editor.id}`, { role: 'editor' })
  await editor.patch(todo.url, { title: 'b' })
  const update = (patch) => ({ op: 'update', id: todo.id, todo: patch })
  await user.post('/users/me/todos/batch', {
    operations: [update({ title: 'c', completed: true }), update({ title: 'd' })],
  })
  await user.delete('/users/me/todos')
  await user.post(`/users/me/trash/${todo.id}/restore`)
  await user.post('/users/me/import', {
    format: 'sidetracked',
    version: 1,
    todos: [{ id: crypto.randomUUID(), title: 'e' }],
  })
  await editor.addTodo({ title: "Not the owner's" })
  await work()

  expect(summary(events())).toEqual([
    '1 todo.created a',
    '1 todo.created e',
    '1 todo.shared a',
    '2 todo.updated b',
    '3 todo.completed c',
    '3 todo.updated c',
    '4 todo.updated d',
    '5 todo.deleted d',
    '6 todo.created d',
  ])
  expect(events()).toContainEqual({
    type: 'todo.shared',
    timestamp: todo.createdAt,
    share: { userId: editor.id, role: 'editor' },
    data: todo,
  })
})

test('a write that is rolled back, replayed or not subscribed to queues nothing', async () => {
  const { user, pending } = await setUp({ events: ['todo.created'] })
  const operations = [
    { op: 'create', todo: { title: 'a' } },
    { op: 'delete', id: crypto.randomUUID() },
  ]
  expect(outcome(await user.post('/users/me/todos/batch', { operations }))).toBe('404 not_found')
  expect(await pending()).toEqual([])

  const create = () => user.post('/users/me/todos', { title: 'a' }, { 'idempotency-key': 'k' })
  await create()
  await user.patch((await create()).body.url, { title: 'b' })
  expect(await pending()).toHaveLength(1)
})

test('the secret shows once, and an account has at most 10 webhooks', async () => {
  const { user, hook, receiver } = await setUp({ timeZone: 'pacific/auckland' })
  const { secret, ...shown } = hook
  expect([secret, shown.timeZone]).toEqual([expect.stringMatching(/^whsec_[\w+/]{43}=$/), 'Pacific/Auckland'])
  expect([(await user.get(WEBHOOKS)).body, (await user.get(`${WEBHOOKS}/${hook.id}`)).body]).toEqual([
    [shown],
    shown,
  ])

  const add = async (fields = {}) => outcome(await user.post(WEBHOOKS, { url: receiver.url, ...fields }))
  for (const fields of [
    { timeZone: 'Mars/Olympus' },
    { timeZone: 'CET' },
    { events: [] },
    { events: ['todo.lost'] },
  ])
    expect(await add(fields)).toBe('422 validation_failed')
  expect((await Promise.all(Array.from({ length: 10 }, () => add()))).sort()).toEqual([
    ...Array(9).fill('201'),
    '409 conflict',
  ])
  await user.delete(`${WEBHOOKS}/${hook.id}`)
  expect(await add()).toBe('201')
})

test.for([
  ['the webhook', (hook) => `${WEBHOOKS}/${hook.id}`],
  ['the account', () => '/users/me'],
])('deleting %s cancels its jobs and reminders', async ([, pathOf]) => {
  const { server, user, hook, pending } = await setUp()
  await user.addTodo({ due: '2999-01-01' })
  const counts = async () =>
    [
      await pending(),
      await server.database.query('table deliveries'),
      await server.database.query('table reminders'),
    ].map((rows) => rows.length)
  expect(await counts()).toEqual([1, 1, 1])
  await user.delete(pathOf(hook))
  expect(await counts()).toEqual([0, 0, 0])
})

describe('todo.due', () => {
  async function setUpReminders(fields = {}) {
    const context = await setUp({ events: ['todo.due'], ...fields })
    const { server, work, events } = context
    const start = server.clock.now()
    return {
      ...context,
      inHours: (hours) => new Date(start + hours * HOUR_MS).toISOString(),
      async firedBy(instant) {
        await server.clock.advance(Date.parse(instant) - server.clock.now())
        await work()
        return events()
          .map(({ data }) => data.title)
          .sort()
      },
    }
  }

  test('fires once, for open todos, and follows edits', async () => {
    const { user, inHours, firedBy } = await setUpReminders()
    const todos = {}
    for (const title of ['kept', 'moved', 'done', 'deleted', 'cleared'])
      todos[title] = await user.addTodo({ title, due: inHours(1) })
    await user.patch(todos.moved.url, { due: inHours(3), title: 'later' })
    await user.patch(todos.done.url, { completed: true })
    await user.patch(todos.cleared.url, { due: null })
    await user.delete(todos.deleted.url)
    expect([await firedBy(inHours(0.9)), await firedBy(inHours(1))]).toEqual([[], ['kept']])

    for (const patch of [
      { notes: 'n' },
      { completed: true },
      { completed: false },
      { due: null },
      { due: inHours(1) },
    ])
      await user.patch(todos.kept.url, patch)
    expect([await firedBy(inHours(2)), await firedBy(inHours(3))]).toEqual([['kept'], ['kept', 'later']])
    await user.patch(todos.kept.url, { due: inHours(4) })
    expect(await firedBy(inHours(4))).toEqual(['kept', 'kept', 'later'])
  })

  test.for([
    [undefined, 0],
    ['Asia/Tokyo', -9],
    ['Pacific/Honolulu', 10],
  ])('fires for a day at its start in the zone %s', async ([timeZone, hoursAfterUtc]) => {
    const { user, inHours, firedBy } = await setUpReminders({ timeZone })
    const day = inHours(72).slice(0, 10)
    await user.addTodo({ title: 'day', due: day })
    const at = (minutes) =>
      new Date(Date.parse(day) + hoursAfterUtc * HOUR_MS + minutes * 60_000).toISOString()
    expect([await firedBy(at(-1)), await firedBy(at(0))]).toEqual([[], ['day']])
  })

  test('tells a new webhook of what is still to come, and not of what is past', async () => {
    const { user, hook, receiver, inHours, firedBy } = await setUpReminders()
    await user.delete(`${WEBHOOKS}/${hook.id}`)
    const past = await user.addTodo({ title: 'past', due: inHours(-1) })
    await user.addTodo({ title: 'coming', due: inHours(1) })
    await user.post(WEBHOOKS, { url: receiver.url, events: ['todo.due'] })
    await user.patch(past.url, { notes: 'n' })
    expect(await firedBy(inHours(1))).toEqual(['coming'])
  })
})
