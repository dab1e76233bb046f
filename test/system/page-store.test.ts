// What a person types or chooses survives other people, other tabs and the browser itself.
import { expect, test } from 'vitest'
import { expectAccessible } from '../support/browser.ts'
import { addList, admit } from '../support/lists.ts'
import { sharedServer } from '../support/server.ts'
import { addTodos, expectTodos, runningClock, sharedBrowser } from './support/page.ts'

const server = await sharedServer({}, { clock: runningClock })
const { open } = await sharedBrowser()
const REFUSED = { timezoneId: 'UTC', expected: /net::ERR_|status of 4(0[134]|12)/ }
const MONDAYS = { title: 'Bins', due: '2090-03-06', recurrence: { rule: 'FREQ=WEEKLY;BYDAY=MO' } }

test('a day or a time that someone else changes during the typing gets a card, even after a reload', async () => {
  const user = await server.user()
  const [{ url }] = await addTodos(user, { title: 'Trip', due: '2090-03-01T09:00:00Z' })
  const { page, button, field, shows, saved } = await open(server, user, REFUSED)
  await button('Trip').click()
  await field('Due').fill('March 2, 2090')
  await user.patch(url, { due: '2090-03-03T09:00:00Z' })
  await page.reload()
  await shows('Mar 3, 2090')
  await field('Due').press('Enter')
  await button('Keep mine').click()
  await saved()

  await field('Time').fill('10:00')
  await user.patch(url, { due: '2090-03-02T11:00:00Z' })
  await shows('11:00')
  await field('Time').press('Enter')
  await button('Keep theirs').click()

  await field('Time').fill('12:00')
  await user.patch(url, { due: '2090-03-09T11:00:00Z' })
  await shows('Mar 9, 2090')
  await field('Time').press('Enter')
  await expectTodos(user, [{ due: '2090-03-09T12:00:00.000Z' }])
})

test('a sentence is finished though its todo is completed, deleted or locked elsewhere', async () => {
  const [owner, user] = [await server.user(), await server.user()]
  const list = await addList(owner, 'Home')
  await admit(owner, list, user)
  const [bins] = await addTodos(owner, { ...MONDAYS, listId: list.id }, { title: 'Tea', listId: list.id })
  const { page, button, field, view, shows, texts } = await open(server, user, REFUSED)
  await view('Home')
  await button('Bins').click()
  await field('Notes').pressSequentially('Blue')
  await owner.patch(bins.url, { completed: true })
  await shows('now editing the next occurrence')
  await page.keyboard.type(' bin')
  const next = async () => (await owner.all('/users/me/todos?completed=false&due=any'))[0]
  await expect.poll(next).toMatchObject({ due: '2090-03-13', notes: 'Blue bin' })

  await owner.delete((await next()).url)
  await shows('This todo is gone')
  await page.keyboard.type(', not can?')
  await texts('.rescue dd', ['Blue bin, not can?'])
  await button('Discard').click()

  await button('Tea').click()
  await field('Tags').pressSequentially('gree')
  await owner.put(`${list.url}/members/${encodeURIComponent(user.id)}`, { role: 'viewer' })
  await shows('You can view it')
  await page.keyboard.type('n\n')
  await texts('.rescue dd', ['#green'])
})

test('a tab that keeps the lock does not stop another from saving', async () => {
  const user = await server.user()
  const { context, field, enter } = await open(server, user)
  const suspended = await context.newPage()
  await suspended.goto(`${server.url}/docs`)
  await suspended.evaluate(
    (name) =>
      new Promise((resolve) =>
        navigator.locks.request(name, () => new Promise(() => resolve())).catch(() => {}),
      ),
    `sidetracked:${user.id}`,
  )
  await enter(field('New todo'), 'Eggs')
  await expectTodos(user, [{ title: 'Eggs' }])
})

test('after a sign-in has ended, the page opens offline with its todos, and asks to keep new ones', async () => {
  const user = await server.user({ jti: 'ending' })
  await addTodos(user, 'Known')
  const { page, field, enter, lists, stored } = await open(server, user, {
    ...REFUSED,
    serviceWorkers: 'block',
  })
  await expect.poll(stored).toContain('Known')
  await user.post('/auth/revoke')
  await page.reload()
  await field('Access token').waitFor()
  await page.route(/\/(users|auth)\//, (route) => route.abort())
  await page.reload()
  await page.evaluate(() => {
    navigator.storage.persist = async () => Object.assign(globalThis, { wasAsked: true })
  })
  await enter(field('New todo'), 'New')
  await lists('New', 'Known')
  await expect.poll(() => page.evaluate(() => globalThis.wasAsked)).toBe(true)
})

test('keys step through a select, and only Enter or leaving it applies the choice', async () => {
  const user = await server.user()
  const [, work] = [await addList(user, 'Home'), await addList(user, 'Work')]
  await addTodos(user, 'A')
  const { button, field, press, saved } = await open(server, user)
  const untouched = async () => {
    await saved()
    await expectTodos(user, [{ version: 1 }])
  }
  await press('ArrowDown', 'x')
  await field('Move to').focus()
  await press('ArrowDown', 'ArrowDown', 'Tab')
  await untouched()
  await button('Stop selecting').click()
  await button('A').click()
  await field('Repeat').focus()
  await press('ArrowDown', 'Escape')
  expect(await field('Repeat').inputValue()).toBe('')
  await field('List').focus()
  await press('w')
  await untouched()
  await press('Enter')
  await field('Priority').focus()
  await press('ArrowDown', 'ArrowDown', 'Tab')
  await expectTodos(user, [{ listId: work.id, priority: 'medium', version: 3 }])
})

test('moving a repeat asks for how long, and removing its date says that it ends', async () => {
  const user = await server.user()
  await addTodos(user, MONDAYS)
  const { page, button, field, enter, shows, saved } = await open(server, user, REFUSED)
  await button('Bins').click()
  await button('No date').click()
  await shows('Removed the date and the repeat')
  await button('Undo').click()

  await enter(field('Due'), 'March 7, 2090')
  await shows('this time, or from now on?')
  await expectAccessible(page)
  await button('This time').click()
  await saved()
  await expectTodos(user, [{ due: '2090-03-07', recurrence: { rule: 'FREQ=WEEKLY;BYDAY=MO' } }])
  await enter(field('Due'), 'March 8, 2090')
  await button('From now on').click()
  await page.locator('.headline').getByRole('checkbox').click()
  await expectTodos(user, [{ completed: true }, { due: '2090-03-15' }])
})
