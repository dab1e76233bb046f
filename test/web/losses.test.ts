// Ways in which an edit could be dropped, or could overwrite another, without anyone being told.

import { expect, test } from 'vitest'
import { addList, admit, bodyOf } from '../support/lists.ts'
import { sharedServer } from '../support/server.ts'
import { createBrowser, run, settle } from './devices.ts'

const server = await sharedServer()
const WEEKLY = { due: '2030-03-04', recurrence: { rule: 'FREQ=WEEKLY' } }

/** A list with one todo, open for a member. */
async function start(fields = {}) {
  const [owner, member] = [await server.user(), await server.user()]
  const list = await addList(owner)
  await admit(owner, list, member)
  const { url, id } = await owner.addTodo({ title: 'Milk', listId: list.id, ...fields })
  const tab = createBrowser(member).open()
  await settle(tab)
  const open = () => owner.all('/users/me/todos?completed=false')
  return { owner, list, url, id, tab, open }
}

async function runUntil(tab, isReached) {
  for (let count = 0; count < 100 && !isReached(tab.store.snapshot()); count++) await run(tab.steps()[0])
}
const isSent = ({ changes }) => changes.length === 0

test.each([
  [404, 'Not Found'],
  [404, { status: 404, title: 'Not Found', detail: 'No such service.' }],
  [404, { status: 404, detail: 'No such service.', code: 'no_route' }],
  [404, { status: 404, detail: 'There is no such route.', code: 'not_found' }],
  [403, { code: 'forbidden' }],
  [401, null],
  [400, 'Bad Request'],
  [200, {}],
])("a tick and a delete outlast a gateway's %i with %j", async (status, body) => {
  const { owner, list, tab } = await start()
  await owner.addTodo({ title: 'Eggs', listId: list.id })
  await settle(tab)
  for (const act of [
    () => tab.actions.complete([tab.find('Milk')], true),
    () => tab.actions.remove([tab.find('Eggs')]),
  ]) {
    tab.browser.gateway = { status, body }
    act()
    await runUntil(tab, ({ trouble }) => trouble)
    expect(tab.store.snapshot()).toMatchObject({
      changes: [{}],
      trouble: { status: expect.toBeOneOf([0, 404]) },
    })
    expect(tab.cards()).toEqual([])
    tab.browser.gateway = undefined
    await settle(tab)
  }
  expect(await owner.all('/users/me/todos')).toMatchObject([{ title: 'Milk', completed: true }])
})

test('a note that is too large for a gateway gets a card', async () => {
  const { tab } = await start()
  tab.browser.gateway = { status: 413, body: 'Too Large' }
  tab.store.type(tab.find('Milk'), 'notes', 'Long')
  await runUntil(tab, () => tab.cards().length > 0)
  expect(tab.cards()).toMatchObject([{ patch: { notes: 'Long' } }])
})

test('a note on a repeat that was completed twice meanwhile goes to the open occurrence', async () => {
  const { owner, url, tab, open } = await start(WEEKLY)
  tab.store.type(tab.find('Milk'), 'notes', 'Oat')
  await owner.patch(url, { completed: true })
  await owner.patch((await open())[0].url, { completed: true })
  await settle(tab)
  expect(await open()).toMatchObject([{ due: '2030-03-18', notes: 'Oat' }])
})

test('a note stays with a finished occurrence if it was typed there, or the next one is gone', async () => {
  const { owner, url, id, tab, open } = await start(WEEKLY)
  const unfinished = tab.find('Milk')
  await owner.patch(url, { completed: true })
  await settle(tab)
  tab.store.type(tab.store.snapshot().todos.get(id), 'notes', 'Paid')
  await settle(tab)
  expect(await open()).toMatchObject([{ notes: '' }])
  await owner.delete((await open())[0].url)
  tab.actions.edit(unfinished, { priority: 'high' })
  await settle(tab)
  expect(await bodyOf(owner.get(url))).toMatchObject({ notes: 'Paid', priority: 'high' })
})

test('what was saved just before the tab closed is there offline', async () => {
  const { owner, list, tab } = await start()
  await owner.addTodo({ title: 'Tea', listId: list.id })
  await settle(tab)
  const { browser } = tab
  const { copy } = browser
  browser.hasSlowDisk = true
  tab.actions.add([{ title: 'Eggs' }])
  tab.store.type(tab.find('Milk'), 'notes', 'Oat')
  tab.store.type(tab.find('Tea'), 'notes', 'Green')
  tab.actions.remove([tab.find('Tea')])
  await runUntil(tab, isSent)
  tab.close()

  Object.assign(browser, { copy, isOffline: true, hasSlowDisk: false })
  const next = browser.open()
  await run()
  expect(next.todos()).toMatchObject([{ title: 'Eggs' }, { title: 'Milk', notes: 'Oat' }])
  browser.isOffline = false
  await settle(next)
  expect([...browser.items.keys()].filter((key) => !key.startsWith('id:'))).toEqual([])
})

test('the browser is asked to keep its storage once an edit has to wait', async () => {
  const { tab } = await start()
  tab.store.type(tab.find('Milk'), 'notes', 'Oat')
  await settle(tab)
  expect(tab.browser.isPersistent).toBe(false)
  tab.browser.isOffline = true
  tab.store.type(tab.find('Milk'), 'notes', 'Oat, two')
  await runUntil(tab, ({ trouble }) => trouble)
  expect(tab.browser.isPersistent).toBe(true)
})

test('a conflict follows the other version as it is edited, and deleted', async () => {
  const { owner, url, tab } = await start()
  tab.store.type(tab.find('Milk'), 'notes', 'Oat')
  await owner.patch(url, { notes: 'Soy' })
  await settle(tab)
  await owner.patch(url, { notes: 'Soy, two' })
  await settle(tab)
  expect(tab.cards()).toMatchObject([{ stuck: { theirs: { notes: 'Soy, two' } } }])
  await owner.delete(url)
  await settle(tab)
  expect(tab.cards().map(({ stuck }) => stuck)).toEqual([{ reason: expect.stringContaining('deleted') }])
})

test.each([
  ['keep', '2030-03-11'],
  ['restart', '2030-03-12'],
])('after a move with the series "%s", the next is on %s', async (series, due) => {
  const { tab, open } = await start(WEEKLY)
  tab.store.update(tab.find('Milk'), { due: '2030-03-05' }, { series })
  tab.actions.complete(tab.todos(), true)
  await settle(tab)
  expect(await open()).toMatchObject([{ due }])
})

test.each([
  ['reopened', (tab) => tab.actions.complete([tab.find('Step')], false)],
  ['moved', (tab) => tab.store.update(tab.find('Loose'), { parentId: tab.find('Part').id })],
  [
    'added',
    (tab) => {
      const { id, owner, listId } = tab.find('Part')
      tab.actions.add([{ title: 'New', parentId: id, owner, listId }])
    },
  ],
])('a subtask that is %s reopens its parents at once, and they stay open', async (_, act) => {
  const { owner, list, url, id, tab } = await start()
  const part = await owner.addTodo({ title: 'Part', parentId: id })
  await owner.addTodo({ title: 'Step', parentId: part.id })
  await owner.addTodo({ title: 'Loose', listId: list.id })
  await owner.patch(url, { completed: true })
  await settle(tab)
  const states = new Set()
  act(tab)
  await runUntil(tab, (snapshot) => {
    states.add(tab.find('Milk').completed).add(tab.find('Part').completed)
    return isSent(snapshot)
  })
  expect([...states]).toEqual([false])
})
