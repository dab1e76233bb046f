import { expect, test } from 'vitest'
import { dueOf } from '../../src/web/data/due.ts'
import { addList, admit, bodyOf } from '../support/lists.ts'
import { sharedServer } from '../support/server.ts'
import { createBrowser, run, settle } from './devices.ts'

const server = await sharedServer()

/** A list with one todo, open for its owner and for a member. */
async function start(fields = {}, options = {}) {
  const [user1, user2] = [await server.user(), await server.user()]
  const list = await addList(user1)
  await admit(user1, list, user2)
  const { url } = await user1.addTodo({ title: 'Milk', listId: list.id, ...fields })
  const [hers, his] = [createBrowser(user1, options).open(), createBrowser(user2).open()]
  await settle(hers, his)
  hers.browser.requests.length = 0
  return { user1, url, hers, his, saved: () => bodyOf(user1.get(url)) }
}

const titles = (todos) => todos.map(({ title }) => title)
const repeat = (rule) => ({ rule, from: 'due', timeZone: 'UTC' })

async function reload(tab) {
  tab.close()
  const next = tab.browser.open()
  await settle(next)
  return next
}

/** Two edits of the notes, which another edit keeps from becoming one change. */
function editTwice(tab) {
  tab.store.type(tab.find('Milk'), 'notes', 'Oat')
  tab.actions.edit(tab.find('Milk'), { priority: 'high' })
  tab.store.type(tab.find('Milk'), 'notes', 'Oat, two')
}

test('two people each add a tag', async () => {
  const { hers, his, saved } = await start({ tags: ['old', 'stale'] })
  hers.actions.edit(hers.find('Milk'), { tags: ['old', 'hers'] })
  his.actions.edit(his.find('Milk'), { tags: ['old', 'stale', 'his'] })
  await settle(hers, his)
  expect((await saved()).tags.sort()).toEqual(['hers', 'his', 'old'])
})

test('one sets the time while the other moves the day', async () => {
  const { hers, his, saved } = await start({ due: '2030-03-01' })
  hers.actions.edit(hers.find('Milk'), { due: dueOf('2030-03-01', '21:30') })
  his.actions.edit(his.find('Milk'), { due: '2030-07-01' })
  await settle(hers, his)
  expect((await saved()).due).toBe('2030-07-02T01:30:00.000Z')
})

test('a note edited twice into a conflict gives one card, with the latest text', async () => {
  const { user1, url, his, saved } = await start()
  editTwice(his)
  await user1.patch(url, { notes: 'Soy' })
  await settle(his)
  expect(his.cards()).toMatchObject([{ patch: { notes: 'Oat, two' }, stuck: { theirs: { notes: 'Soy' } } }])
  expect(await saved()).toMatchObject({ notes: 'Soy', priority: 'high' })
})

test('edits of a todo that its owner deleted meanwhile give one card', async () => {
  const { user1, url, his } = await start()
  editTwice(his)
  await user1.delete(url)
  await settle(his)
  expect(his.cards()).toMatchObject([
    { patch: { notes: 'Oat, two', priority: 'high' }, stuck: { reason: expect.stringContaining('deleted') } },
  ])
  expect(his.todos()).toEqual([])
})

test('a repeat changed twice is no conflict', async () => {
  const { hers, saved } = await start({ due: '2030-03-01' })
  for (const rule of ['FREQ=DAILY', 'FREQ=WEEKLY'])
    hers.actions.edit(hers.find('Milk'), { recurrence: repeat(rule) })
  await settle(hers)
  expect((await saved()).recurrence.rule).toBe('FREQ=WEEKLY')
})

test('a repeating todo moves on once, though the answer is lost', async () => {
  const { user1, hers } = await start({ due: '2030-03-01', recurrence: repeat('FREQ=DAILY') })
  hers.actions.complete(hers.todos(), true)
  await hers.untilWritten()
  hers.loseAnswers()
  await settle(hers)
  const open = (await user1.all('/users/me/todos')).filter(({ completed }) => !completed)
  expect(open).toMatchObject([{ due: '2030-03-02' }])
})

test('a move is one write, and completing 250 is three', async () => {
  const { user1, hers } = await start()
  for (const length of [100, 100, 49]) {
    const operations = Array.from({ length }, () => ({ op: 'create', todo: { title: 'More' } }))
    await bodyOf(user1.post('/users/me/todos/batch', { operations }))
  }
  await settle(hers)
  const { requests } = hers.browser

  hers.actions.reorder(hers.todos()[0], hers.todos(), 125)
  const ids = hers.todos().map(({ id }) => id)
  await settle(hers)
  expect(requests.splice(0)).toEqual([
    expect.stringMatching(/move$/),
    expect.stringMatching(/^GET .*changes/),
  ])
  expect(hers.todos().map(({ id }) => id)).toEqual(ids)

  hers.actions.complete(hers.todos(), true)
  await settle(hers)
  expect(requests).toHaveLength(3)
  expect(await user1.all('/users/me/todos?completed=true')).toHaveLength(250)
})

test('a todo added in a tab that closes is sent by the other', async () => {
  const { user1, hers } = await start()
  const second = hers.browser.open()
  second.actions.add([{ title: 'Eggs' }])
  second.close()
  await settle(hers)
  expect(titles(await user1.all('/users/me/todos'))).toContain('Eggs')
})

test('a replayed response does not bring back a todo that is deleted by now', async () => {
  const { user1, hers } = await start()
  hers.actions.add([{ title: 'Eggs' }])
  await hers.untilWritten()
  await user1.delete((await user1.all('/users/me/todos')).find(({ title }) => title === 'Eggs').url)
  hers.browser.copy = undefined
  expect(titles((await reload(hers)).todos())).toEqual(['Milk'])
})

test('trouble ends when another tab has sent the change', async () => {
  const { hers } = await start({}, { hasLocks: false })
  const second = hers.browser.open()
  await settle(hers, second)
  hers.actions.edit(hers.find('Milk'), { priority: 'high' })
  await hers.untilWritten()
  await settle(second)
  await hers.listen()
  hers.loseAnswers()
  await settle(hers)
  expect(hers.store.snapshot().trouble).toBeUndefined()
})

test('a tab without locks sends one request at a time', async () => {
  const { hers } = await start({}, { hasLocks: false })
  for (const title of ['Eggs', 'Tea', 'Jam']) {
    hers.actions.add([{ title }])
    await run(hers.steps().at(-1))
  }
  await settle(hers)
  expect(hers.browser.requests.filter((request) => request.startsWith('POST'))).toHaveLength(3)
})

test('with storage full, a keystroke does not remove the text stored before it', async () => {
  const { hers, saved } = await start()
  hers.store.type(hers.find('Milk'), 'notes', 'A long note')
  hers.browser.quota = hers.browser.used()
  hers.store.type(hers.find('Milk'), 'notes', 'A long note.')
  expect(hers.store.snapshot().isUnsafe).toBe(true)
  await reload(hers)
  expect((await saved()).notes).toBe('A long note')
})

test('with storage full, an edit of a new todo finds it after a reload', async () => {
  const { hers } = await start()
  const [eggs] = hers.actions.add([{ title: 'Eggs' }])
  hers.store.type(eggs, 'notes', 'Six')
  hers.browser.quota = hers.browser.used()
  await hers.untilWritten()
  await run(hers.steps()[0])
  expect((await reload(hers)).find('Eggs').notes).toBe('Six')
})

test('a refused todo that was deleted and restored keeps its card', async () => {
  const { user1, url, hers } = await start()
  hers.actions.remove(hers.actions.add([{ title: 'Oat', parentId: hers.find('Milk').id }]))
  hers.undo()
  await user1.delete(url)
  await settle(hers)
  expect(hers.cards()).toMatchObject([{ kind: 'create', todo: { title: 'Oat' } }])
})

test('what the release before lists left in a browser loads, and is sent once', async () => {
  const user1 = await server.user()
  const { listId, parentId, recurrence, ...milk } = await user1.addTodo({ title: 'Milk' })
  const list = await addList(user1)
  const { cursor } = await bodyOf(user1.get('/users/me/changes'))
  const blank = { notes: '', completed: false, due: null, priority: 'none', tags: [], order: 0 }
  const made = (title, id) => ({
    ...blank,
    title,
    id,
    owner: user1.id,
    version: 0,
    createdAt: milk.createdAt,
  })
  const [eggs, tea] = [made('Eggs', '1-1-1-1'), made('Tea', '2-2-2-2')]
  const browser = createBrowser(user1)
  browser.copy = { userId: user1.id, todos: new Map([[milk.id, milk]]), roles: new Map(), cursor }
  for (const [madeAt, change] of [
    { kind: 'create', todo: eggs },
    { kind: 'create', todo: tea },
    { kind: 'update', todo: tea, patch: { notes: 'Green' } },
    { kind: 'update', todo: milk, patch: { order: -1 } },
  ].entries()) {
    const key = `0-0-0-${madeAt}`
    browser.items.set(`change:${user1.id}:${key}`, JSON.stringify({ key, madeAt, ...change }))
  }
  // That release sent the first, and never had the answer.
  await bodyOf(user1.post('/users/me/todos', eggs, { 'idempotency-key': '0-0-0-0' }))

  const tab = browser.open()
  await run()
  expect(tab.todos()).toMatchObject(['Milk', 'Eggs', 'Tea'].map((title) => ({ title, listId: null })))
  await settle(tab)
  expect(titles(await user1.all('/users/me/todos')).sort()).toEqual(['Eggs', 'Milk', 'Tea'])
  expect(tab.find('Tea').notes).toBe('Green')
  expect(tab.store.snapshot()).toMatchObject({ changes: [], lists: [{ id: list.id }] })
})

test('a late refusal in a second tab does not undo what the first has joined to the card', async () => {
  const { user1, url, hers } = await start({}, { hasLocks: false })
  const second = hers.browser.open()
  await settle(second)
  const [oat] = hers.actions.add([{ title: 'Oat', parentId: hers.find('Milk').id }])
  hers.store.type(oat, 'notes', 'Two')
  await user1.delete(url)
  await second.untilWritten()
  await settle(hers)
  await settle(second, hers)
  expect(hers.cards()).toMatchObject([{ todo: { title: 'Oat', notes: 'Two' } }])
})

test('an undone delete stays in view when the event of the delete arrives during the restore', async () => {
  const { hers } = await start()
  hers.actions.remove([hers.find('Milk')])
  while (hers.store.snapshot().changes.length > 0) await run(hers.steps()[0])
  hers.undo()
  while (hers.calls.size === 0) await run(hers.steps()[0])
  expect(await hers.listen()).toBe(true)
  while (hers.store.snapshot().changes.length > 0) await run(hers.steps()[0])
  expect(titles(hers.todos())).toEqual(['Milk'])
})
