import { expect, test } from 'vitest'
import { outcome } from '../../support/client.ts'
import { ACCEPT, invite } from '../../support/lists.ts'
import { sharedServer } from '../../support/server.ts'
import { createReplica, visibleTodos } from '../sync/replica.ts'
import { setUp } from '../webhooks/set-up.ts'
import { addChain, addList, countsOf, join, TODOS, TRASH, titles } from './set-up.ts'

const server = await sharedServer()
const WEEKLY = { due: '2999-03-01', recurrence: { rule: 'FREQ=WEEKLY' } }
const [DONE, OPEN] = [{ completed: true }, { completed: false }]

const complete = async (user, todo) =>
  (await user.get(`${TODOS}/${(await user.patch(todo.url, DONE)).body.nextId}`)).body

test.for([
  ['by a retry', async (user, { url }) => [await user.patch(url, DONE), await user.patch(url, DONE)]],
  [
    'in parallel',
    (user, { url }, friend) =>
      Promise.all(Array.from({ length: 10 }, (_, index) => (index % 2 ? user : friend).patch(url, DONE))),
  ],
  [
    'in a batch',
    async (user, { id }) => [
      await user.post(`${TODOS}/batch`, {
        operations: [DONE, OPEN, DONE, DONE].map((todo) => ({ op: 'update', id, todo })),
      }),
    ],
  ],
])('completing again %s makes one next occurrence, with shares and open subtasks', async ([, send]) => {
  const [user, friend] = [await server.user(), await server.user()]
  const kept = { notes: 'n', tags: ['t'], priority: 'high', order: 3, listId: (await addList(user)).id }
  const [a, b, c, d] = await addChain(user, 'abcd', { ...WEEKLY, ...kept })
  await user.delete(d.url)
  await user.patch(b.url, { ...DONE, due: '2999-02-27' })
  for (const { url } of [a, c]) await user.put(`${url}/shares/${friend.id}`, { role: 'editor' })

  expect(new Set((await send(user, a, friend)).map(outcome))).toEqual(new Set(['200']))
  const open = (await user.all(`${TODOS}?completed=false`)).sort((x, y) => x.title.localeCompare(y.title))
  expect(open).toMatchObject([
    { ...kept, title: 'a', due: '2999-03-08', recurrence: a.recurrence, parentId: null, nextId: null },
    { title: 'b', due: '2999-03-06', parentId: open[0].id, listId: kept.listId },
    { title: 'c', due: null, parentId: open[1].id },
  ])
  expect((await user.get(a.url)).body).toMatchObject({ ...DONE, due: a.due, nextId: open[0].id })
  expect(await titles(friend, '/users/me/shared')).toBe('aacc')
  expect(await countsOf(server, user)).toEqual({ todos: 6, trash: 1 })
})

test('the next occurrence reaches every copy, and leaves them when the todo is reopened', async () => {
  const users = [await server.user(), await server.user(), await server.user()]
  const [user, friend, member] = users
  const list = await addList(user)
  await join(user, list, member)
  const [a] = await addChain(user, 'ab', { ...WEEKLY, listId: list.id })
  await user.put(`${a.url}/shares/${friend.id}`, { role: 'viewer' })
  const replicas = users.map(() => createReplica())
  for (const [patch, sizes] of [
    [DONE, [4, 2, 4]],
    [OPEN, [2, 1, 2]],
    [DONE, [4, 2, 4]],
  ]) {
    expect(!!(await member.patch(a.url, patch)).body.nextId).toBe(patch.completed)
    const copies = await Promise.all(users.map((one, index) => replicas[index].pull(one)))
    expect(copies).toEqual(await Promise.all(users.map(visibleTodos)))
    expect(copies.map((copy) => Object.keys(copy).length)).toEqual(sizes)
    expect(await user.all(TRASH)).toEqual([])
    expect(await countsOf(server, user)).toEqual({ todos: sizes[0], trash: 0 })
  }
})

test.for([
  ['edited', (user, next) => user.patch(next.url, { notes: 'x' })],
  ['shared', (user, next) => user.put(`${next.url}/shares/someone`, { role: 'viewer' })],
  ['given a subtask', (user, next) => user.addTodo({ parentId: next.id })],
  ['changed in a subtask', (user, _, subtask) => user.patch(subtask.url, DONE)],
  ['rid of a subtask', (user, _, subtask) => user.delete(subtask.url)],
  [
    'rid of a subtask for good',
    (user, _, subtask) => user.delete(subtask.url).then(() => user.delete(TRASH)),
  ],
  ['left by a subtask', (user, _, subtask) => user.patch(subtask.url, { parentId: null })],
])('a next occurrence that was %s outlives reopening, and gets no twin', async ([, touch]) => {
  const user = await server.user()
  const [a] = await addChain(user, 'ab', WEEKLY)
  const next = await complete(user, a)
  await touch(user, next, (await user.all(`${TODOS}?parentId=${next.id}`))[0])
  const before = await titles(user)
  for (const patch of [OPEN, DONE]) {
    expect((await user.patch(a.url, patch)).body.nextId).toBe(next.id)
    expect(await titles(user)).toBe(before)
  }
})

test('a series remembers the 31st until it is rescheduled, and ends with its COUNT', async () => {
  const user = await server.user()
  const january = await user.addTodo({
    due: '2999-01-31',
    recurrence: { rule: 'rrule:freq=monthly;count=4' },
  })
  const february = await complete(user, january)
  await user.put(february.url, { ...february, title: 'Renamed' })
  const march = await complete(user, february)
  await user.patch(march.url, { due: '2999-03-15' })
  const april = await complete(user, march)
  expect([february, march, april].map(({ due }) => due)).toEqual(['2999-02-28', '2999-03-31', '2999-04-15'])
  expect(april.recurrence).toEqual({ rule: 'FREQ=MONTHLY;COUNT=1', timeZone: 'UTC', from: 'due' })
  expect((await user.patch(april.url, DONE)).body).toMatchObject({ ...DONE, nextId: null })
})

test('a subtask repeats under its parent, whose next occurrence has it once', async () => {
  const user = await server.user()
  const parent = await user.addTodo(WEEKLY)
  const subtask = await user.addTodo({ ...WEEKLY, title: 's', parentId: parent.id })
  expect((await complete(user, subtask)).parentId).toBe(parent.id)
  const next = await complete(user, parent)
  expect(await titles(user, `${TODOS}?parentId=${parent.id}`)).toBe('ss')
  expect(await titles(user, `${TODOS}?parentId=${next.id}`)).toBe('s')
})

test('webhooks hear of a next occurrence, its removal and its due date', async () => {
  const { server, user, work, events } = await setUp({ events: ['todo.created', 'todo.deleted', 'todo.due'] })
  const due = new Date(server.clock.now() + 3_600_000).toJSON()
  const todo = await user.addTodo({ due, recurrence: { rule: 'FREQ=DAILY' } })
  const removed = await complete(user, todo)
  await user.patch(todo.url, OPEN)
  const next = await complete(user, todo)
  await work()
  await server.clock.advance(26 * 3_600_000)
  await work()
  const heard = ({ id }) =>
    events()
      .flatMap(({ type, data }) => (data.id === id ? type : []))
      .sort()
  await expect
    .poll(() => [todo, removed, next].map(heard))
    .toEqual([['todo.created'], ['todo.created', 'todo.deleted'], ['todo.created', 'todo.due']])
})

test('a PUT that leaves out the list, parent and rule leaves them, but cannot drop the due date', async () => {
  const user = await server.user()
  const { id: parentId, listId } = await user.addTodo({ listId: (await addList(user)).id })
  const { url, due, recurrence } = await user.addTodo({ ...WEEKLY, parentId })
  expect((await user.put(url, { title: 'x', due })).body).toMatchObject({
    title: 'x',
    listId,
    parentId,
    recurrence,
  })
  for (const { status, body } of [await user.put(url, { title: 'x' }), await user.patch(url, { due: null })])
    expect([status, body.errors[0].field]).toEqual([422, 'recurrence'])
  expect((await user.patch(url, { due: null, recurrence: null })).body).toMatchObject({
    due: null,
    recurrence: null,
  })
})

test.for([
  [{ rule: 'FREQ=HOURLY' }, 'recurrence.rule'],
  [{ rule: 'every day' }, 'recurrence.rule'],
  [{ rule: 'FREQ=YEARLY;BYMONTH=2;BYMONTHDAY=30' }, 'recurrence.rule'],
  [{ rule: 'FREQ=MONTHLY;BYDAY=6MO' }, 'recurrence.rule'],
  [{ rule: 'FREQ=DAILY', timeZone: 'Mars/Olympus' }, 'recurrence.timeZone'],
  [{ rule: 'FREQ=DAILY' }, 'recurrence', null],
])('%j is refused at %s', async ([recurrence, field, due = WEEKLY.due]) => {
  const user = await server.user()
  const [{ url }, todo] = [await user.addTodo(), { title: 'x', due, recurrence }]
  for (const { status, body } of [await user.post(TODOS, todo), await user.patch(url, todo)])
    expect([status, body.errors?.[0].field]).toEqual([422, field])
})

test('an editor of one todo neither multiplies nor removes what they cannot see', async () => {
  const [user, friend] = [await server.user(), await server.user()]
  const [[parent], rent] = [await addChain(user, 'ab'), await user.addTodo(WEEKLY)]
  const next = await complete(user, rent)
  for (const { url } of [parent, rent]) await user.put(`${url}/shares/${friend.id}`, { role: 'editor' })
  expect(outcome(await friend.patch(parent.url, WEEKLY))).toBe('403 forbidden')
  expect((await friend.patch(rent.url, OPEN)).body.nextId).toBe(next.id)
  expect((await user.get(next.url)).body).toEqual(next)
})

test("making room for another todo's move does not touch a next occurrence", async () => {
  const user = await server.user()
  const [rent, ...others] = [await user.addTodo(WEEKLY), await user.addTodo(), await user.addTodo()]
  const next = await complete(user, rent)
  await user.post(`${rent.url}/move`, { afterId: others[1].id })
  expect((await user.get(next.url)).body.version).toBe(2)
  expect((await user.patch(rent.url, OPEN)).body.nextId).toBe(null)
})

test('a series whose next occurrence was deleted goes on when it is completed anew', async () => {
  const user = await server.user()
  const rent = await user.addTodo(WEEKLY)
  await user.delete((await complete(user, rent)).url)
  await user.patch(rent.url, OPEN)
  expect(await complete(user, rent)).toMatchObject({ due: '2999-03-08' })
})

test('another zone leaves a series of days on its 31st', async () => {
  const user = await server.user()
  const recurrence = { rule: 'FREQ=MONTHLY' }
  const february = await complete(user, await user.addTodo({ due: '2999-01-31', recurrence }))
  await user.patch(february.url, { recurrence: { ...recurrence, timeZone: 'Asia/Tokyo' } })
  expect((await complete(user, february)).due).toBe('2999-03-31')
})

test.each([
  ['9999-12-31T23:59:59Z', 'Pacific/Kiritimati'],
  ['0001-01-01T00:00:00Z', 'America/New_York'],
])('a repeat due %s in %s is refused, and ends if it is moved there', async (due, timeZone) => {
  const [user, recurrence] = [await server.user(), { rule: 'FREQ=DAILY', timeZone }]
  expect(outcome(await user.post(TODOS, { title: 'A', due, recurrence }))).toBe('422 validation_failed')
  const { url } = await user.addTodo({ ...WEEKLY, recurrence })
  expect((await user.patch(url, { due, ...DONE })).body.nextId).toBe(null)
})

test.each([[{ op: 'delete' }], [{ op: 'update', todo: DONE }]])(
  'a batch bears with its own effect on a subtask: %j',
  async (one) => {
    const user = await server.user()
    const operations = (await addChain(user, 'ab')).map(({ id, version }) => ({ ...one, id, version }))
    expect(
      (await user.post(`${TODOS}/batch`, { operations: [operations[0], { ...operations[1], version: 7 }] }))
        .status,
    ).toBe(412)
    expect(outcome(await user.post(`${TODOS}/batch`, { operations }))).toBe('200')
  },
)

test("the owner's withdrawal of a share reaches the occurrences that got it from that todo", async () => {
  const [user, friend] = [await server.user(), await server.user()]
  const first = await user.addTodo(WEEKLY)
  await user.put(`${first.url}/shares/${friend.id}`, { role: 'editor' })
  const second = await complete(user, first)
  await complete(user, await complete(user, second))
  const replica = createReplica()
  expect(Object.keys(await replica.pull(friend))).toHaveLength(4)
  await user.delete(`${second.url}/shares/${friend.id}`)
  expect(Object.keys(await replica.pull(friend))).toEqual([first.id])
  expect(Object.keys(await visibleTodos(friend))).toEqual([first.id])
})

test.for([
  ['completed', [DONE], '2999-03-08'],
  ['completed and reopened', [DONE, OPEN], '2999-03-01'],
])('an invitation to a todo that is %s gives the open occurrence', async ([, patches, due]) => {
  const [user, friend] = [await server.user(), await server.user()]
  const rent = await user.addTodo(WEEKLY)
  const { code } = await invite(user, rent)
  for (const patch of patches) await user.patch(rent.url, patch)
  await friend.post(ACCEPT, { code })
  expect(await friend.all('/users/me/shared')).toMatchObject([{ ...OPEN, due }])
})

test('withdrawing or lowering a share reaches copies of a subtask, and past an occurrence that is gone', async () => {
  const [user, friend] = [await server.user(), await server.user()]
  const [a, b] = await addChain(user, 'ab', WEEKLY)
  for (const { url } of [a, b]) await user.put(`${url}/shares/${friend.id}`, { role: 'editor' })
  const second = await complete(user, a)
  const third = await complete(user, second)
  await user.delete(second.url)
  await user.delete(TRASH)
  await user.put(`${a.url}/shares/${friend.id}`, { role: 'viewer' })
  expect(outcome(await friend.patch(third.url, DONE))).toBe('403 forbidden')
  await user.delete(`${b.url}/shares/${friend.id}`)
  expect(await titles(friend, '/users/me/shared')).toBe('aa')
  await user.delete(`${a.url}/shares/${friend.id}`)
  expect(await titles(friend, '/users/me/shared')).toBe('')
})

test('an invitation returns from a deleted occurrence to the reopened todo', async () => {
  const [user, friend] = [await server.user(), await server.user()]
  const rent = await user.addTodo(WEEKLY)
  const { code } = await invite(user, rent)
  await user.delete((await complete(user, rent)).url)
  await user.patch(rent.url, OPEN)
  expect((await friend.post(ACCEPT, { code })).body.todo?.id).toBe(rent.id)
})

test.for([
  ['is in the trash', () => {}],
  ['has left the trash', (user) => user.delete(TRASH)],
])('completing again makes a new occurrence if the edited one %s', async ([, afterwards]) => {
  const user = await server.user()
  const first = await user.addTodo(WEEKLY)
  const second = await complete(user, first)
  await user.patch(second.url, { notes: 'Edited' })
  await user.patch(first.url, OPEN)
  await user.delete(second.url)
  await afterwards(user)

  const third = await complete(user, first)
  expect(third).toMatchObject({ due: second.due, notes: '', completed: false })
  expect(third.id).not.toBe(second.id)
})

test('an invitation passes from a deleted occurrence to the one that replaces it', async () => {
  const [user, guest] = [await server.user(), await server.user()]
  const first = await user.addTodo(WEEKLY)
  const { code } = await invite(user, first)
  const second = await complete(user, first)
  await user.patch(second.url, { notes: 'Edited' })
  await user.patch(first.url, OPEN)
  await user.delete(second.url)
  const third = await complete(user, first)
  expect((await guest.post(ACCEPT, { code })).body).toMatchObject({ todo: { id: third.id } })
})
