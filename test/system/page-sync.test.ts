import { expect, test } from 'vitest'
import { expectAccessible } from '../support/browser.ts'
import { ACCEPT, addList, invite } from '../support/lists.ts'
import { sharedServer } from '../support/server.ts'
import { addTodos, controlsOf, expectTodos, runningClock, sharedBrowser } from './support/page.ts'

const server = await sharedServer({}, { clock: runningClock })
const { open } = await sharedBrowser()
const API = /\/(users|auth)\//
const OUTAGE = /net::ERR_|status of 4(04|12)/

/** Fails the tab's API calls until the returned function is called. An open event stream is not affected. */
async function cutOff({ context }) {
  await context.route(API, (route) => route.abort())
  return () => context.unrouteAll()
}

test('an invitation that a member has used leads them to the list', async () => {
  const [owner, guest] = [await server.user({ name: 'user1' }), await server.user()]
  const { code, url } = await invite(owner, await addList(owner))
  await guest.post(ACCEPT, { code })
  const { page, shows } = await open(server, guest)
  await page.goto(url)
  await shows('user1 shares this list with you')
  expect(await page.getByRole('dialog').count()).toBe(0)
})

test('two people share a todo by a link, know each other by name, and both their edits stand', async () => {
  const [owner, guest] = [await server.user({ name: 'user1' }), await server.user({ name: 'user2' })]
  await owner.addTodo({ title: 'Trip', due: '2090-03-01' })
  const options = { timezoneId: 'UTC', expected: OUTAGE }
  const [mine, theirs] = await Promise.all([open(server, owner, options), open(server, guest, options)])
  await mine.button('Trip').click()
  await mine.button('Share').click()
  await mine.button('Make an invitation link').click()
  await theirs.page.goto(await mine.page.locator('.copyable code').textContent())
  await theirs.button('Accept').click()
  await theirs.shows('user1 · you can edit')
  await theirs.row('Trip').getByText('user1').waitFor()
  await mine.button('Close').click()

  const reconnect = await cutOff(theirs)
  await theirs.enter(theirs.field('Tags'), 'theirs')
  await theirs.enter(theirs.field('Time'), '5pm')
  await mine.enter(mine.field('Tags'), 'mine')
  await mine.enter(mine.field('Due'), 'March 2, 2090')
  await expectTodos(owner, [{ tags: ['mine'], due: '2090-03-02' }])
  await reconnect()
  await expectTodos(owner, [{ tags: ['mine', 'theirs'], due: '2090-03-02T17:00:00.000Z' }])
  await mine.texts('.todo .tag', ['#mine', '#theirs'])

  await mine.button('Share').click()
  await mine.row('Trip').getByText('Shared').waitFor()
  await mine.field('Role of user2').selectOption('viewer')
  await theirs.shows('you can view')
  expect(await theirs.field('Title').isEditable()).toBe(false)
  await mine.button('Stop sharing with user2').click()
  await theirs.shows('Nothing is shared with you')
})

test('a note edited twice offline makes one card in a conflict, and outlasts the deletion of its todo', async () => {
  const user = await server.user()
  const [rival, doomed] = await addTodos(user, 'Rival', 'Doomed')
  const tab = await open(server, user, { expected: OUTAGE })
  const { page, field, button, texts, press } = tab
  const reconnect = await cutOff(tab)
  for (const [title, notes] of [
    ['Rival', 'First'],
    ['Doomed', 'Orphan'],
    ['Rival', 'Second'],
  ]) {
    await button(title).click()
    await page.locator('.headline').getByLabel(`Done: ${title}`).waitFor()
    await field('Notes').fill(notes)
    await press('Escape')
  }
  await user.patch(rival.url, { notes: 'Theirs' })
  await user.delete(doomed.url)
  await reconnect()
  await page.reload()
  await expect
    .poll(async () => (await page.locator('.rescue dd').allTextContents()).sort())
    .toEqual(['Orphan', 'Second', 'Theirs'])
  expect(await page.locator('.rescues').textContent()).not.toContain('"me"')
  await expectAccessible(page)
  await button('Keep both').click()
  await texts('.rescue h2', ['Not saved: Doomed'])
  await button('Save as a new todo').click()
  await expectTodos(user, [{ title: 'Doomed', notes: 'Orphan' }, { notes: 'Theirs\n\nSecond' }])
})

test('a todo added offline in a tab that is then closed is sent by the other', async () => {
  const user = await server.user()
  const first = await open(server, user, { expected: OUTAGE })
  const page = await first.context.newPage()
  const second = controlsOf(page)
  await page.goto(server.url)
  await second.saved()
  const reconnect = await cutOff(first)
  await second.enter(second.field('New todo'), 'From the second tab')
  await second.status('Offline, 1 to send')
  await page.close()
  await first.lists('From the second tab')
  expect(await first.page.locator('.status').textContent()).not.toBe('Saved')
  await reconnect()
  await expectTodos(user, [{ title: 'From the second tab' }])
})

test('what is typed offline survives a reload, and is written once though an answer is lost', async () => {
  const user = await server.user()
  const { page, field, enter, lists, status, saved } = await open(server, user, { expected: OUTAGE })
  await page.route('**/todos', async (route) => {
    await route.fetch({ headers: { ...route.request().headers(), origin: server.url } })
    await route.abort()
  })
  await enter(field('New todo'), 'New')
  await status('Offline, 1 to send')
  await field('New todo').fill('Half a thou')
  await page.unrouteAll({ behavior: 'wait' })
  await page.reload()
  expect(await field('New todo').inputValue()).toBe('Half a thou')
  await field('New todo').fill('')
  await saved()
  await lists('New')
  await expectTodos(user, [{ title: 'New' }])
})

test('a title in mid-edit outlasts the end of a sign-in', async () => {
  const user = await server.user({ jti: 'first' })
  await user.addTodo({ title: 'Draft' })
  const { page, field, button, enter, shows } = await open(server, user, { expected: /401|net::ERR_/ })
  await page.route('**/todos/*', (route) => route.abort())
  await button('Draft').click()
  await field('Title').fill('Draft, improved')
  await user.post('/auth/revoke')
  await page.unrouteAll()
  await shows('Your sign-in has ended')

  const again = await server.user({ sub: user.id, jti: 'second' })
  await enter(field('Access token'), again.token)
  await expectTodos(again, [{ title: 'Draft, improved' }])
})

test('a reload draws from the copy, and asks only for the difference', async () => {
  const user = await server.user()
  await user.addTodo({ title: 'Known' })
  const { page, lists, stored } = await open(server, user)
  await expect.poll(stored).toContain('Known')
  await page.goto('about:blank')
  await user.addTodo({ title: 'Missed' })

  const held = []
  await page.route(/\/changes\?/, (route) => void held.push(route), { times: 1 })
  await page.goto(server.url)
  await lists('Known')
  await expect.poll(() => held.length).toBe(1)
  const [answer] = await Promise.all([page.waitForResponse(/\/changes\?since=/), held[0].continue()])
  expect((await answer.json()).todos).toMatchObject([{ title: 'Missed' }])
  await lists('Known', 'Missed')
})
