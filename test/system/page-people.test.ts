import { expect, test } from 'vitest'
import { expectAccessible } from '../support/browser.ts'
import { ACCEPT, addList, admit } from '../support/lists.ts'
import { sharedServer } from '../support/server.ts'
import { controlsOf, runningClock, sharedBrowser } from './support/page.ts'

const server = await sharedServer({}, { clock: runningClock })
const { open } = await sharedBrowser()
const SIGNED_OUT = { expected: /40[13]/ }

const twoUsers = () => Promise.all(['user1', 'user2'].map((name) => server.user({ name })))

async function secondTab({ context }, hash = '') {
  const page = await context.newPage()
  await page.goto(`${server.url}/${hash}`)
  const tab = { page, ...controlsOf(page) }
  await tab.saved()
  return tab
}

test("after a sign-out, no tab, history entry or storage has the person's tags, searches or names", async () => {
  const [first, next] = await twoUsers()
  await admit(first, await addList(first), await server.user({ name: 'user3' }))
  const one = await open(server, first, SIGNED_OUT)
  const two = await secondTab(one, '#/tag/private-tag')
  await two.page.goto(`${server.url}/#/search/private-search`)
  await expect.poll(one.stored).toContain('user3')

  await one.button('Account: user1').click()
  await one.button('Sign out').click()
  for (const tab of [one, two]) await tab.field('Access token').waitFor()
  expect(two.page.url()).not.toContain('private')
  await expect.poll(one.stored).toBe('[{},[]]')

  await one.enter(one.field('Access token'), next.token)
  await two.button('Account: user2').waitFor()
  await two.page.goBack()
  await expect.poll(() => two.page.url()).not.toContain('private')
  expect(await two.page.content()).not.toContain('private')
})

test('every tab follows a new sign-in after an expiry, and the sign-in page can clear what was left', async () => {
  const [user] = await twoUsers()
  const one = await open(server, user, SIGNED_OUT)
  const two = await secondTab(one, '#/tag/kept')
  async function expire() {
    await one.context.clearCookies()
    for (const tab of [one, two]) {
      await tab.page.reload()
      await tab.field('Access token').waitFor()
    }
  }

  await expire()
  await one.enter(one.field('Access token'), user.token)
  await two.button('Account: user1').waitFor()
  expect(two.page.url()).toContain('#/tag/kept')

  await expire()
  await one.button('Remove my todos from this browser').click()
  await expect.poll(one.stored).toBe('[{},[]]')
  await expect.poll(() => two.page.url()).not.toContain('kept')
})

test("someone who signs in after another's expiry does not land on their search", async () => {
  const [first, next] = await twoUsers()
  const { page, context, button } = await open(server, first, SIGNED_OUT)
  await page.goto(`${server.url}/docs`)
  // As a provider does it: the cookie changes while the page is away, and the address is a new entry.
  const headers = { origin: server.url }
  await context.request.post(`${server.url}/auth/session`, { data: { token: next.token }, headers })
  await page.goto(`${server.url}/#/search/private`)
  await button('Account: user2').waitFor()
  expect(page.url()).not.toContain('private')
})

test('an open Share dialog shows who used the link, whom the owner can then block, by name', async () => {
  const [owner, guest] = await twoUsers()
  await owner.addTodo({ title: 'Trip' })
  const { page, button, field, shows, texts } = await open(server, owner)
  await button('Trip').click()
  await button('Share').click()
  await button('Make an invitation link').click()
  await shows('An open invitation')
  const [, code] = (await page.locator('.copyable code').textContent()).split('#invitation=')
  await guest.post(ACCEPT, { code })
  await field('Role of user2').waitFor()
  await texts('dialog .people bdi, dialog .copyable', ['user2'])
  await expectAccessible(page)

  await button('Block user2…').click()
  await button('Yes, end all sharing').click()
  await texts('dialog .people bdi', [])
  expect(await guest.all('/users/me/shared')).toEqual([])
  await button('Close').click()
  await button('Account: user1').click()
  await texts('dialog .people bdi', ['user2'])
})
