import { expect, test } from 'vitest'
import { outcome } from '../../support/client.ts'
import { CLIENT_SECRET, RESOURCE } from '../../support/oidc-provider.ts'
import { openTab, startSignIn, TODOS } from './browser.ts'

test.each([
  ['confidential', false],
  ['public', true],
])('a %s client signs in with PKCE, and asks for the audience', async (_, isPublic) => {
  const { server, signIn } = await startSignIn({ isPublic })
  expect((await openTab(server).get('/auth/session')).body).toEqual({ user: null, signIn: true })
  const tab = await signIn()

  expect(Object.fromEntries(tab.address.searchParams)).toMatchObject({
    resource: RESOURCE,
    audience: RESOURCE,
    code_challenge_method: 'S256',
  })
  expect(tab.landing).toBe(`${server.url}/`)
  expect([...tab.cookies.keys()]).toEqual(['sidetracked'])
  expect((await tab.get('/auth/session')).body.user.id).toBe('user1')
  expect((await tab.get('/profile')).body.aud).toBe(RESOURCE)
  expect(outcome(await tab.request('POST', TODOS, { json: { title: 'Hello' } }))).toBe('201')
})

test('a callback with the wrong state, nonce or challenge signs no one in', async () => {
  const { server, begin } = await startSignIn()
  for (const name of ['state', 'nonce', 'code_challenge']) {
    const tab = await begin({ tamper: { [name]: 'x'.repeat(43) } })
    expect(outcome(await tab.get(tab.callback)), name).toBe('400 bad_request')
  }
  expect(await server.database.query('select from sessions')).toEqual([])
})

test('a callback works only in the browser that began it, and only once', async () => {
  const { server, begin } = await startSignIn()
  const [tab, other] = [await begin(), await begin({ login: 'user2' })]
  const replay = tab.copy()

  expect(outcome(await openTab(server).get(tab.callback))).toBe('400 bad_request')
  expect(outcome(await other.get(tab.callback))).toBe('400 bad_request')
  expect(outcome(await tab.get(tab.callback))).toBe('303')
  expect(outcome(await replay.get(tab.callback))).toBe('400 bad_request')
  const asPerson = await replay.request('GET', tab.callback, { headers: { accept: 'text/html' } })
  expect(asPerson.location).toBe(`${server.url}/#error=bad_request`)
  expect(await server.database.query('select user_id from sessions')).toEqual([{ user_id: 'user1' }])
})

test('a cookie planted before a sign-in is worth nothing after it', async () => {
  const { begin, signIn } = await startSignIn()
  const [planter, tab] = [await signIn({ login: 'user2' }), await begin()]
  tab.cookies.set('sidetracked', planter.cookies.get('sidetracked'))
  await tab.get(tab.callback)

  expect((await tab.get('/auth/session')).body.user.id).toBe('user1')
  expect(await planter.read()).toBe('401 token_missing')
})

test('a sign-in returns only to an address of this server', async () => {
  const { server, signIn } = await startSignIn()
  const landing = async (to) => (await signIn({ query: `?returnTo=${encodeURIComponent(to)}` })).landing

  expect(await landing('/docs?a=b c#d')).toBe(`${server.url}/docs?a=b%20c#d`)
  for (const to of [
    '//other.test',
    '/\\other.test',
    `${server.url}@other.test/`,
    'javascript:1',
    'x'.repeat(1100),
  ])
    expect(await landing(to), to).toBe(`${server.url}/`)
})

test('neither the database nor the log holds a token, a code or a cookie', async () => {
  const { server, begin } = await startSignIn()
  const tab = await begin()
  const [replay, signInSecret] = [tab.copy(), tab.cookies.get('sidetracked-sign-in').slice(0, 43)]
  await tab.get(tab.callback)
  const { jti } = (await tab.get('/profile')).body
  await replay.get(tab.callback)

  const rows = await server.database.query('select * from sessions')
  expect(rows).toHaveLength(1)
  const parts = rows[0].sealed.split('.').map((part) => Buffer.from(part, 'base64url').toString('latin1'))
  const kept = JSON.stringify([rows, parts, server.logs])
  const code = new URL(tab.callback).searchParams.get('code')
  for (const secret of [
    tab.cookies.get('sidetracked'),
    signInSecret,
    code,
    jti,
    CLIENT_SECRET,
    'refreshToken',
  ])
    expect(kept).not.toContain(secret)
  expect(kept).not.toMatch(/eyJ[\w-]+\.eyJ/)
})

test('two tabs that begin to sign in both finish, and the cookie stays small however many begin', async () => {
  const { provider, server } = await startSignIn()
  const tab = openTab(server)
  const begin = async (to) => (await tab.get(`/auth/login?returnTo=${to}`)).location
  for (let count = 0; count < 8; count++) await begin('a/'.repeat(400))
  expect(tab.cookies.size).toBeLessThanOrEqual(4)

  for (const [index, address] of (await Promise.all(['0', '1'].map(begin))).entries()) {
    const visit = provider.newBrowser()
    const { url } = await visit((await visit(address)).url, { login: 'user1' })
    expect([(await tab.get(url)).location, await tab.read()]).toEqual([`${server.url}/${index}`, '200'])
  }
})

test("signing out at the provider ends the session, and leads to the provider's own page for that", async () => {
  const { provider, signIn } = await startSignIn()
  const tab = await signIn()
  const copy = tab.copy()
  expect(
    outcome(await tab.request('POST', '/auth/logout', { headers: { origin: 'https://other.test' } })),
  ).toBe('403 forbidden')
  const { status, location } = await tab.request('POST', '/auth/logout')
  expect([status, tab.cookies.has('sidetracked'), await copy.read()]).toEqual([
    303,
    false,
    '401 token_missing',
  ])
  expect(location).toMatch(`${provider.issuer}/session/end?id_token_hint=ey`)
  expect((await fetch(location)).status).toBe(200)
})

test('revoking by cookie ends the session behind a proxy that adds Basic credentials', async () => {
  const { server, signIn } = await startSignIn()
  const headers = { 'sec-fetch-site': 'same-origin', authorization: 'Basic dTpw' }
  expect((await (await signIn()).request('POST', '/auth/revoke', { headers })).status).toBe(204)
  expect(await server.database.query('select from sessions')).toEqual([])
})
