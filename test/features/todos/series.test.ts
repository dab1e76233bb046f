// What moving, completing, reopening and restoring do to a series and to subtasks.
import ICAL from 'ical.js'
import { RRuleTemporal } from 'rrule-temporal'
import { expect, test } from 'vitest'
import { outcome } from '../../support/client.ts'
import { createTestClock } from '../../support/clock.ts'
import { bodyOf } from '../../support/lists.ts'
import { postTool } from '../../support/mcp.ts'
import { sharedServer } from '../../support/server.ts'
import { following, occurrence } from '../recurrence/series.ts'

const TODOS = '/users/me/todos'
// It is a Thursday.
const server = await sharedServer({}, { clock: createTestClock(Date.parse('2026-12-24T12:00Z')) })

async function complete(user, { id }) {
  const { nextId } = await bodyOf(user.patch(`${TODOS}/${id}`, { completed: true }))
  return nextId && bodyOf(user.get(`${TODOS}/${nextId}`))
}

const FORTNIGHTLY = 'FREQ=WEEKLY;INTERVAL=2;BYDAY=FR'

// biome-ignore format: a table
test.for([
  [FORTNIGHTLY, '2027-01-01', ['2027-01-04'], '', ['2027-01-15', '2027-01-29']],
  [FORTNIGHTLY, '2027-01-01', ['2027-01-04', '2027-01-18'], '', ['2027-01-29']],
  [FORTNIGHTLY, '2027-01-01', ['2027-01-08'], 'restart', ['2027-01-22']],
  [FORTNIGHTLY, '2027-01-01T09:00Z', ['2027-01-04T14:00Z'], '', ['2027-01-15T09:00']],
  [FORTNIGHTLY, '2027-01-01T09:00Z', ['2027-01-01T14:00Z'], '', ['2027-01-15T14:00']],
  [FORTNIGHTLY, '2027-01-01T09:00Z', ['2027-01-01T14:00Z'], 'keep', ['2027-01-15T09:00']],
  [FORTNIGHTLY, '2027-01-01T09:00Z', ['2027-01-02'], '', ['2027-01-15T09:00']],
  ['FREQ=MONTHLY;BYMONTHDAY=1', '2027-02-01', ['2027-01-31'], '', ['2027-03-01']],
  ['FREQ=MONTHLY;BYMONTHDAY=1', '2027-02-01', ['2027-01-31', '2027-02-01'], '', ['2027-03-01']],
  ['FREQ=MONTHLY', '2027-02-01', ['2027-01-31'], 'keep', ['2027-03-01', '2027-04-01']],
  ['FREQ=MONTHLY', '2027-02-01', ['2027-01-31'], '', ['2027-02-28', '2027-03-31']],
  ['FREQ=WEEKLY;BYDAY=MO', '2027-12-27', ['2026-12-28'], '', ['2027-01-04']],
  [FORTNIGHTLY, '2027-01-15', ['2027-01-07'], '', ['2027-01-29']],
  ['FREQ=WEEKLY;BYDAY=FR;COUNT=3', '2027-01-01', ['2027-01-09'], '', ['2027-01-15', undefined]],
])('%s from %s, moved to %j with series=%j, goes on with %j', async ([rule, due, moves, series, expected]) => {
  const user = await server.user()
  const instant = (time) => time.replace('Z', ':00Z')
  let todo = await user.addTodo({ due: instant(due), recurrence: { rule } })
  for (const move of moves) await bodyOf(user.patch(todo.url + (series && `?series=${series}`), { due: instant(move) }))
  for (const next of expected) {
    todo = await complete(user, todo)
    expect(todo?.due.slice(0, 16)).toBe(next)
  }
})

test('PUT, a batch and update_todos take the choice too, and an export keeps it', async () => {
  const [user, other] = [await server.user(), await server.user()]
  const due = '2027-01-31'
  const moves = [
    (todo) => user.put(`${todo.url}?series=keep`, { ...todo, due }),
    ({ id }) =>
      user.post(`${TODOS}/batch`, { operations: [{ op: 'update', id, series: 'keep', todo: { due } }] }),
    ({ id }) => postTool(user, 'update_todos', { todos: [{ id, series: 'keep', due }] }),
  ]
  for (const move of moves)
    await move(await user.addTodo({ due: '2027-02-01', recurrence: { rule: 'FREQ=MONTHLY' } }))
  await bodyOf(other.post('/users/me/import', await bodyOf(user.get('/users/me/export'))))
  const copies = await other.all(TODOS)
  expect(copies.map((todo) => todo.due)).toEqual([due, due, due])
  for (const todo of copies) expect((await complete(other, todo)).due).toBe('2027-03-01')
  expect(outcome(await other.patch(`${copies[0].url}?series=once`, { due }))).toBe('422 validation_failed')
})

test.for([
  ['FREQ=WEEKLY;INTERVAL=4;BYDAY=FR', '2026-12-18', '2027-01-22'],
  ['FREQ=WEEKLY;INTERVAL=4;BYDAY=FR', '2026-12-24', '2027-01-22'],
  ['FREQ=WEEKLY;INTERVAL=4;BYDAY=FR', '2026-12-25', '2027-01-22'],
  ['FREQ=WEEKLY;INTERVAL=2;BYDAY=TH,SA', '2026-12-24', '2026-12-26'],
  ['FREQ=MONTHLY;INTERVAL=3;BYMONTHDAY=25', '2026-11-25', '2027-03-25'],
])('%s from completion, due %s and done on Thursday the 24th, is next due %s', async ([rule, due, next]) => {
  const user = await server.user()
  expect(
    (await complete(user, await user.addTodo({ due, recurrence: { rule, from: 'completion' } }))).due,
  ).toBe(next)
})

test.for([
  ['WEEKLY', 0, '2027-01-08'],
  ['WEEKLY', 1, '2027-01-08'],
  ['WEEKLY', 2, '2027-01-15'],
  ['DAILY', 3, '2027-01-08'],
  ['MONTHLY', 1, '2027-02-01'],
])(
  "a weekly todo's %s subtask, completed %i times first, is next due %s, as is its own",
  async ([freq, count, next]) => {
    const user = await server.user()
    const add = (more) => user.addTodo({ due: '2027-01-01', ...more })
    const parent = await add({ recurrence: { rule: 'FREQ=WEEKLY' } })
    let subtask = await add({ parentId: parent.id, recurrence: { rule: `FREQ=${freq}` } })
    await add({ parentId: subtask.id })
    for (let done = 0; done < count; done++) subtask = await complete(user, subtask)

    const copies = await user.all(`${TODOS}?parentId=${(await complete(user, parent)).id}`)
    expect(copies).toMatchObject([{ due: next }])
    expect(await user.all(`${TODOS}?parentId=${copies[0].id}`)).toMatchObject([{ due: next }])
  },
)

async function addChain(user, first = {}) {
  const chain = [await user.addTodo(first)]
  while (chain.length < 3) chain.push(await user.addTodo({ parentId: chain.at(-1).id }))
  return chain
}

test('reopening a subtask reopens its parents, and withdraws their next occurrence', async () => {
  const user = await server.user()
  const chain = await addChain(user, { due: '2027-01-01', recurrence: { rule: 'FREQ=DAILY' } })
  await user.addTodo({ parentId: chain[0].id })
  await complete(user, chain[0])
  const { cursor } = await bodyOf(user.get('/users/me/changes'))
  await user.patch(chain[2].url, { completed: false })
  expect((await bodyOf(user.get(`/users/me/changes?since=${cursor}`))).todos).toHaveLength(3)
  await user.delete(`${TODOS}?completed=true`)
  expect(await user.all(TODOS)).toMatchObject(chain.map(({ id }) => ({ id, completed: false, nextId: null })))
})

test.for(['added', 'moved', 'restored'])(
  'an open subtask that is %s under a completed todo reopens it',
  async (way) => {
    const user = await server.user()
    const [top, middle, bottom] = await addChain(user)
    await user.delete(bottom.url)
    await complete(user, top)
    await user.addTodo({ parentId: middle.id, completed: true })
    expect(await user.all(`${TODOS}?completed=false`)).toEqual([])
    if (way === 'added') await user.addTodo({ parentId: middle.id })
    if (way === 'moved') await user.patch((await user.addTodo()).url, { parentId: middle.id })
    if (way === 'restored') await user.post(`/users/me/trash/${bottom.id}/restore`)
    expect(await user.all(`${TODOS}?completed=false`)).toHaveLength(3)
  },
)

test('an open subtask that returns under its restored parent reopens it', async () => {
  const user = await server.user()
  const [top, middle] = await addChain(user)
  await user.delete(middle.url)
  await complete(user, top)
  await user.delete(top.url)
  for (const { id } of [middle, top]) await bodyOf(user.post(`/users/me/trash/${id}/restore`))
  expect(await user.all(`${TODOS}?completed=false`)).toHaveLength(3)
})

test('an editor of a subtask alone who reopens it leaves its repeating parent one open occurrence', async () => {
  const [user, editor] = [await server.user(), await server.user()]
  const chain = await addChain(user, { due: '2027-01-01', recurrence: { rule: 'FREQ=DAILY' } })
  await user.put(`${chain[2].url}/shares/${editor.id}`, { role: 'editor' })
  await complete(user, chain[0])
  await bodyOf(editor.patch(chain[2].url, { completed: false }))
  expect(await user.all(TODOS)).toMatchObject(chain.map(({ id }) => ({ id, completed: false })))
})

test('monthly on the 30th has our dates in ical.js, and after an import', async () => {
  const [user, other] = [await server.user(), await server.user()]
  await user.addTodo({ due: '2027-01-30', recurrence: { rule: 'FREQ=MONTHLY' } })
  const { text } = await user.get('/users/me/export?format=ical')
  const todo = new ICAL.Component(ICAL.parse(text)).getFirstSubcomponent('vtodo')
  const dates = todo.getFirstPropertyValue('rrule').iterator(todo.getFirstPropertyValue('dtstart'))
  const theirs = Array.from({ length: 16 }, () => `${dates.next()}`)
  expect(theirs.slice(1)).toEqual(await following(occurrence('FREQ=MONTHLY', '2027-01-30'), 15))
  await bodyOf(other.request('POST', '/users/me/import', { body: text }))
  expect(await other.all(TODOS)).toMatchObject([{ recurrence: { rule: 'FREQ=MONTHLY;BYMONTHDAY=30' } }])
})

test.for(['012', '021', '102', '120', '201', '210'])(
  'a tree restored in the order %s is nested again',
  async (order) => {
    const user = await server.user()
    const chain = await addChain(user)
    await user.delete(chain[0].url)
    for (const index of order) await user.post(`/users/me/trash/${chain[index].id}/restore`)
    expect(await user.all(TODOS)).toMatchObject(chain.map(({ id, parentId }) => ({ id, parentId })))
  },
)

test('a subtask that was restored alone stays where it was put, and closes no cycle', async () => {
  const user = await server.user()
  const [top, middle, bottom] = await addChain(user)
  await user.delete(middle.url)
  await user.post(`/users/me/trash/${bottom.id}/restore`)
  await bodyOf(user.patch(top.url, { parentId: bottom.id }))
  await bodyOf(user.post(`/users/me/trash/${middle.id}/restore`))
  expect((await user.all(TODOS)).map(({ parentId }) => parentId)).toEqual([bottom.id, top.id, null])
})

test.for([
  ['FREQ=MONTHLY', '2027-01-31'],
  ['FREQ=MONTHLY', '2027-01-30'],
  ['FREQ=MONTHLY;INTERVAL=2', '2026-12-29'],
  ['FREQ=MONTHLY;BYMONTHDAY=15,31', '2027-01-31'],
  ['FREQ=YEARLY', '2028-02-29'],
  ['FREQ=YEARLY;BYMONTH=1,2,4', '2027-01-30'],
  ['FREQ=DAILY;BYMONTHDAY=30', '2027-01-30'],
])(
  '%s from %s has our dates in an app that follows the RFC, also after a short month',
  async ([rule, due]) => {
    const user = await server.user()
    await complete(user, await user.addTodo({ due, recurrence: { rule } }))
    const calendar = new ICAL.Component(ICAL.parse((await user.get('/users/me/export?format=ical')).text))
    const todo = calendar.getAllSubcomponents('vtodo').at(-1)
    const [start, exported] = ['dtstart', 'rrule'].map((name) => todo.getFirstPropertyValue(name))
    const theirs = new RRuleTemporal({
      rruleString: `DTSTART:${start.toICALString()}T000000Z\nRRULE:${exported};COUNT=16`,
    })
    expect(theirs.all().map((day) => `${day.toPlainDate()}`)).toEqual(
      await following(occurrence(rule, due), 16),
    )
  },
)
