import { expect, test } from 'vitest'
import { systemClock } from '../../src/platform/clock.ts'
import { expectAccessible } from '../support/browser.ts'
import { sharedServer } from '../support/server.ts'
import { sharedBrowser } from './support/page.ts'

// Live changes arrive by the server's own polling, so its clock runs.
const server = await sharedServer(
  {},
  { clock: { ...systemClock, seconds: () => Math.floor(Date.now() / 1000) } },
)
const { open } = await sharedBrowser()
const API = /\/(users|auth)\//
const titlesOf = async (user) => (await user.all('/users/me/todos')).map(({ title }) => title)

test('two users share a todo, and see each other’s edits live', async () => {
  const [owner, guest] = [await server.user(), await server.user({ sub: 'auth0|guest' })]
  await owner.addTodo({ title: 'Plan the trip' })
  const [mine, theirs] = await Promise.all([open(server, owner), open(server, guest)])
  await theirs.button('Shared with me').click()

  await mine.button('Details of Plan the trip').click()
  await mine.button('Share').click()
  await mine.enter(mine.field('Their id'), await theirs.page.locator('.own-id code').textContent())
  await theirs.lists('Plan the trip')
  await expectAccessible(mine.page)
  await theirs.enter(theirs.field('Title'), 'Plan the trip to Oslo')
  await mine.lists('Plan the trip to Oslo')

  await mine.field('Role of auth0|guest').selectOption('viewer')
  await theirs.shows('you can view')
  expect(await theirs.field('Title').isEditable()).toBe(false)
  await mine.button('Close').click()
  await mine.page.getByRole('checkbox').check()
  await theirs.page.getByRole('checkbox', { checked: true }).waitFor()

  await mine.button('Share').click()
  await mine.button('Stop sharing with auth0|guest').click()
  await theirs.shows('Nothing is shared with you')
})

test('a conflict keeps both texts until the author chooses', async () => {
  const user = await server.user()
  const todo = await user.addTodo({ title: 'Buy milk' })
  const { page, field, button, shows, lists } = await open(server, user, { expected: /412/ })
  await field('Title').fill('Buy oat milk')
  await user.patch(todo.url, { title: 'Buy goat milk' })
  await field('Title').press('Enter')

  await shows('Two versions')
  await page.reload()
  await shows('Two versions')
  expect(await page.locator('.rescue dd').allTextContents()).toEqual(['Buy oat milk', 'Buy goat milk'])
  expect(await titlesOf(user)).toEqual(['Buy goat milk'])
  await expectAccessible(page)
  await button('Keep mine').click()
  await lists('Buy oat milk')
  await expect.poll(() => titlesOf(user)).toEqual(['Buy oat milk'])
})

test('what is typed offline survives a reload, and is written once though an answer is lost', async () => {
  const user = await server.user()
  await user.addTodo({ title: 'Old' })
  const { page, field, enter, lists, status, saved, stored } = await open(server, user, {
    expected: /net::ERR_/,
  })
  await expect.poll(stored).toContain('Old')
  await page.route(API, async (route) => {
    if (route.request().method() === 'POST') {
      await route.fetch({ headers: { ...route.request().headers(), origin: server.url } })
    }
    await route.abort()
  })
  await enter(field('Title'), 'Old, edited')
  await enter(field('New todo'), 'New')
  await field('New todo').fill('Half a thou')
  await page.reload()
  await status('Offline, 2 to send')
  await lists('New', 'Old, edited')
  expect(await field('New todo').inputValue()).toBe('Half a thou')
  expect(await titlesOf(user)).toEqual(['Old'])

  // Edits get through now, and so does the new todo, but its answer is still lost.
  await page.route(API, (route) =>
    route.request().method() === 'PATCH' ? route.continue() : route.fallback(),
  )
  await page.reload()
  await expect.poll(() => titlesOf(user)).toEqual(['Old, edited', 'New'])
  await page.unrouteAll({ behavior: 'wait' })
  await page.reload()
  await saved()
  await lists('New', 'Old, edited')
  expect(await titlesOf(user)).toEqual(['Old, edited', 'New'])
})

test('a title in mid-edit outlasts the end of a sign-in', async () => {
  const user = await server.user({ jti: 'first' })
  await user.addTodo({ title: 'Draft' })
  const { field, enter, shows } = await open(server, user, { expected: /401/ })
  await field('Title').fill('Draft, improved')
  await user.post('/auth/revoke')
  await shows('Your sign-in has ended')

  const again = await server.user({ sub: user.id, jti: 'second' })
  await enter(field('Access token'), again.token)
  await expect.poll(() => titlesOf(again)).toEqual(['Draft, improved'])
})

test('a reload draws from the copy, and asks only for the difference', async () => {
  const user = await server.user()
  await user.addTodo({ title: 'Known' })
  const { page, lists, stored } = await open(server, user)
  await expect.poll(stored).toContain('Known')
  await page.goto('about:blank')
  await user.addTodo({ title: 'Missed' })

  const held = []
  await page.route(/\/users\//, (route) => void held.push(route), { times: 1 })
  await page.goto(server.url)
  await lists('Known')
  await expect.poll(() => held.length).toBe(1)
  const [answer] = await Promise.all([page.waitForResponse(/\/changes\?since=/), held[0].continue()])
  expect((await answer.json()).todos).toMatchObject([{ title: 'Missed' }])
  await lists('Known', 'Missed')
})
