import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { createServer } from 'node:http'
import { expect, onTestFinished, test } from 'vitest'
import { expectAccessible } from '../support/browser.ts'
import { createTestDatabase } from '../support/database.ts'
import { CLIENT_SECRET, RESOURCE, startOidcProvider } from '../support/oidc-provider.ts'
import { serveCli } from '../support/process.ts'
import { sharedServer, startServer } from '../support/server.ts'
import { expectTodos, sharedBrowser } from './support/page.ts'
import { freePort } from './support/programs.ts'

const server = await sharedServer()
const { visit, open } = await sharedBrowser()

/** An empty page on another port: another origin, yet the same site, so SameSite lets the cookie through. */
async function startOtherOrigin(body = '') {
  const other = createServer((_, response) =>
    response.writeHead(200, { 'content-type': 'text/html' }).end(`<!doctype html>${body}`),
  )
  await once(other.listen(0, '127.0.0.1'), 'listening')
  onTestFinished(() => other.close().closeAllConnections())
  return `http://127.0.0.1:${other.address().port}`
}

test('an invitation outlasts a first sign-in at the provider, and signing out leaves nothing behind', async () => {
  const provider = await startOidcProvider()
  const { url } = await startServer({
    SIDETRACKED_SECRET: '',
    SIDETRACKED_ISSUER: provider.issuer,
    SIDETRACKED_AUDIENCE: RESOURCE,
    SIDETRACKED_CLIENT_ID: 'page',
    SIDETRACKED_CLIENT_SECRET: CLIENT_SECRET,
  })
  provider.addClient({ client_id: 'page', redirect_uris: [`${url}/auth/callback`] })
  const options = { others: [provider.issuer], expected: new RegExp(`${provider.issuer}/favicon`) }

  const owner = await visit(`${url}/#/upcoming`, options)
  await owner.page.getByRole('link', { name: 'Sign in' }).click()
  await owner.enter(owner.field('User'), 'user2')
  await owner.shows('Nothing is coming up')
  await owner.button('New list').click()
  await owner.enter(owner.field('Name'), 'Groceries')
  await owner.button('Share').click()
  await owner.button('Make an invitation link').click()
  const link = await owner.page.locator('.copyable code').textContent()

  const { page, context, field, button, enter, shows, saved, stored } = await visit(link, options)
  await shows('You have been invited')
  await page.getByRole('link', { name: 'Sign in' }).click()
  await enter(field('User'), 'user1')
  await shows('user2 invites you to edit the list Groceries')
  await button('Accept').click()
  await shows('user2 shares this list with you')
  await enter(field('New todo'), 'A private matter')
  await saved()
  await expect.poll(stored).toContain('A private matter')
  const cookie = (await context.cookies()).find(({ name }) => name === 'sidetracked')
  expect(cookie).toMatchObject({ httpOnly: true, sameSite: 'Strict' })
  expect(cookie.value + (await stored())).not.toContain('eyJhbGci')
  const replay = () => fetch(`${url}/users/me/todos`, { headers: { cookie: `sidetracked=${cookie.value}` } })
  expect((await replay()).status).toBe(200)

  await button('Account: user1').click()
  await button('Sign out').click()
  await page.getByRole('link', { name: 'Sign in' }).waitFor()
  expect(await stored()).toBe('[{},[]]')
  expect((await replay()).status).toBe(401)
})

test('unsent edits wait for their author through a sign-out and another account, unless discarded', async () => {
  const [author, other] = [await server.user({ name: 'user1' }), await server.user({ name: 'user2' })]
  const { page, field, button, enter, shows, status, lists, stored } = await open(server, author, {
    expected: /net::ERR_/,
  })
  async function leaveUnsent(title, choice) {
    await page.route('**/todos', (route) => route.abort())
    await enter(field('New todo'), title)
    await status('Offline, 1 to send')
    await button('Account: user1').click()
    await button('Sign out').click()
    await shows('One edit has not reached the server')
    await button(choice).click()
    await field('Access token').waitFor()
    await page.unrouteAll()
  }

  await leaveUnsent('Kept', 'Keep, and sign out')
  await enter(field('Access token'), other.token)
  await shows('Another account has an unsent edit')
  expect(await page.content()).not.toContain('Kept')
  await button('Account: user2').click()
  await button('Sign out').click()
  await enter(field('Access token'), author.token)
  await expectTodos(author, [{ title: 'Kept' }])
  await lists('Kept')
  await status('Saved')

  await leaveUnsent('Dropped', 'Discard, and sign out')
  expect(await stored()).toBe('[{},[]]')
  await expectTodos(author, [{ title: 'Kept' }])
  await expectTodos(other, [])
})

test("the development provider's settings sign in, it asks again after a sign-out, and the page signs out there too", async () => {
  const PORT = String(await freePort())
  const provider = spawn(process.execPath, ['scripts/dev-provider.js', '--port', '0', '--app-port', PORT])
  onTestFinished(() => void provider.kill())
  const printed = String(await once(provider.stdout, 'data'))
  const env = Object.fromEntries([...printed.matchAll(/^(\w+)=(\S+)/gm)].map((match) => match.slice(1)))
  const { url } = await startServer({ SIDETRACKED_SECRET: '', ...env })
  const { page, button } = await visit(url, { others: [env.SIDETRACKED_ISSUER], expected: /favicon/ })

  await page.getByRole('link', { name: 'Sign in' }).click()
  await page.getByLabel('Name').fill('Zoë')
  await button('Sign in').click()
  await button('Account: Zoë').click()
  await button('Sign out').click()
  await page.getByRole('link', { name: 'Sign in' }).click()
  await page.getByLabel('Name').fill('user2')
  await button('Sign in').click()
  await button('Account: user2').click()
  await button('Sign out at the provider too').click()
  await button('Sign out').click()
  await page.getByText('Signed out').waitFor()
  await page.goto(url)
  await page.getByRole('link', { name: 'Sign in' }).click()
  expect(await page.getByLabel('Name').inputValue()).toBe('')
})

test('the link that serve prints signs in one browser, once', async () => {
  const database = await createTestDatabase()
  onTestFinished(database.drop)
  const { output } = await serveCli({ env: { DATABASE_URL: database.url } })
  const findLink = () => output.stderr.match(/http\S+\/auth\/link\S+/)?.[0]
  await expect.poll(findLink).toBeDefined()

  const first = await visit(findLink())
  await first.shows('Nothing to do yet')
  expect(first.page.url()).not.toContain('code')
  const second = await visit(findLink())
  expect(await second.page.getByRole('alert').textContent()).toContain('used already')
})

test('a refused token shows the reason, and a good one signs in', async () => {
  const { page, field, enter, shows } = await visit(server.url, { expected: /401.*auth\/session/ })
  const expired = await server.user({
    iat: server.clock.seconds() - 7200,
    exp: server.clock.seconds() - 3600,
  })
  await enter(field('Access token'), expired.token)
  expect(await page.getByRole('alert').textContent()).toContain('expired')
  for (const colorScheme of ['light', 'dark']) {
    await page.emulateMedia({ colorScheme })
    await expectAccessible(page)
  }
  await enter(field('Access token'), (await server.user()).token)
  await shows('Nothing to do yet')
})

test('a page on another origin can call with a bearer token', async () => {
  const user = await server.user()
  const { page } = await visit(await startOtherOrigin(), { others: [server.url] })
  const answer = await page.evaluate(
    async ([url, token]) => {
      const { status, headers } = await fetch(`${url}/users/me/todos`, {
        method: 'POST',
        headers: { authorization: `Bearer ${token}`, 'content-type': 'application/json' },
        body: '{"title":"From elsewhere"}',
      })
      return { status, etag: headers.get('etag') }
    },
    [server.url, user.token],
  )
  expect(answer).toEqual({ status: 201, etag: '"1"' })
  expect(await user.all('/users/me/todos')).toMatchObject([{ title: 'From elsewhere' }])
})

test('a form on another origin cannot ride on the cookie', async () => {
  const user = await server.user()
  const other = await startOtherOrigin(
    `<form method="post" action="${server.url}/users/me/todos"><button name="title" value="Forged">Go</button></form>`,
  )
  const { page, button } = await open(server, user, { others: [other], expected: /403|favicon/ })
  await page.goto(other)
  const [response] = await Promise.all([page.waitForResponse('**/todos'), button('Go').click()])
  expect(await response.request().headerValue('cookie')).toContain('sidetracked=')
  expect(response.status()).toBe(403)
  expect(await user.all('/users/me/todos')).toEqual([])
})
