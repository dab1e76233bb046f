import { expect, test } from 'vitest'
import { welcome } from '../../../src/cli/welcome.ts'
import { outcome } from '../../support/client.ts'
import { sharedServer, startServer } from '../../support/server.ts'
import { sign } from '../../support/tokens.ts'
import { openTab, secondInstance, TODOS } from './browser.ts'

const shared = await sharedServer()

async function signedIn(server = shared, claims = {}) {
  const [tab, token] = [openTab(server), await sign(server.claims(claims))]
  const response = await tab.paste(`"Bearer ${token.replace('.', '.\r\n  ')}"\r\n`)
  return { ...tab, token, setCookie: response.headers.get('set-cookie') }
}

const linkOf = async ({ config, url }) => (await welcome(config, url)).match(/http\S+\/auth\/link\S+/)?.[0]

test('the cookie is opaque, HttpOnly and strict, and on https also Secure and bound to the host', async () => {
  const secure = await startServer(
    { SIDETRACKED_PUBLIC_URL: 'https://todos.test' },
    { database: shared.database },
  )
  const [plain, tab] = [await signedIn(), await signedIn(secure)]

  expect(plain.setCookie).toMatch(
    /^sidetracked=[\w-]{43}; Max-Age=2592000; Path=\/; HttpOnly; SameSite=Strict$/,
  )
  expect(tab.setCookie).toMatch(
    /^__Host-sidetracked=[\w-]{43}; Max-Age=2592000; Path=\/; HttpOnly; Secure; SameSite=Strict$/,
  )
  expect([await tab.read(), await plain.copy(secure).read()]).toEqual(['200', '401 token_missing'])
})

test('a refused token gets its reason and no cookie', async () => {
  const tab = openTab(shared)
  expect(outcome(await tab.paste(await sign(shared.claims({ iat: 1, exp: 2 }))))).toBe('401 token_expired')
  expect((await tab.paste('')).status).toBe(401)
  expect(tab.cookies.size).toBe(0)
})

test("a cookie has its token's scopes and expiry, and lasts 30 days at most", async () => {
  const server = await startServer({ SIDETRACKED_WRITE_SCOPE: 'write' })
  const [brief, lasting] = [
    await signedIn(server),
    await signedIn(server, { exp: server.clock.seconds() + 1e7 }),
  ]
  expect(outcome(await brief.request('POST', TODOS, { json: { title: 'No' } }))).toBe(
    '403 insufficient_scope',
  )

  await server.clock.advance(3_700_000)
  expect([await brief.read(), await lasting.read()]).toEqual(['401 token_expired', '200'])
  expect((await brief.get('/auth/session')).body).toEqual({ user: null, signIn: false })
  await server.clock.advance(30 * 86_400_000)
  expect(await lasting.read()).toBe('401 token_missing')
})

test('revoking a token ends the cookie that carries it', async () => {
  const tab = await signedIn()
  await shared.client(tab.token).post('/auth/revoke')
  expect(await tab.read()).toBe('401 token_revoked')
  expect(outcome(await tab.paste(tab.token))).toBe('401 token_revoked')
})

test('sign-out ends one session, and erasure all of them, on every instance', async () => {
  const other = await secondInstance(shared)
  const sub = crypto.randomUUID()
  const tabs = [
    await signedIn(shared, { sub }),
    await signedIn(shared, { sub }),
    await signedIn(shared, { sub }),
  ]
  const copies = tabs.map((tab) => tab.copy(other))
  const readAll = () => Promise.all(copies.map((copy) => copy.read()))
  expect(await readAll()).toEqual(['200', '200', '200'])

  await tabs[0].request('DELETE', '/auth/session')
  expect(tabs[0].cookies.size).toBe(0)
  expect(await readAll()).toEqual(['401 token_missing', '200', '200'])
  await tabs[1].request('DELETE', '/users/me')
  expect(await readAll()).toEqual(Array(3).fill('401 token_missing'))
})

test.each([
  { 'sec-fetch-site': 'cross-site', origin: 'https://other.test' },
  { 'sec-fetch-site': 'same-site', origin: 'http://127.0.0.1:1' },
  { 'sec-fetch-site': 'same-site' },
  { origin: 'https://other.test' },
  { origin: 'null' },
])('a request with %j can neither use, set nor end the cookie', async (headers) => {
  const tab = await signedIn()
  const answers = [
    await tab.request('GET', TODOS, { headers }),
    await tab.request('POST', TODOS, { headers, body: new URLSearchParams({ title: 'Forged' }) }),
    await tab.request('POST', '/auth/session', { headers, body: new URLSearchParams({ token: tab.token }) }),
    await tab.request('POST', '/auth/revoke', { headers }),
    await tab.request('DELETE', '/auth/session', { headers }),
  ]
  expect(answers.map(outcome)).toEqual(Array(5).fill('403 forbidden'))
  expect((await tab.get(TODOS)).body).toEqual([])
})

test('a change must show where it comes from, while a typed address may read', async () => {
  const tab = await signedIn()
  const post = async (headers) => outcome(await tab.request('POST', TODOS, { headers, json: { title: 'A' } }))
  expect([await post({}), await post({ origin: shared.url })]).toEqual(['403 forbidden', '201'])
  expect(outcome(await tab.request('GET', TODOS, { headers: { 'sec-fetch-site': 'none' } }))).toBe('200')
})

test("a user's 51st session ends the oldest", async () => {
  const sub = crypto.randomUUID()
  const first = await signedIn(shared, { sub })
  await shared.clock.advance(1)
  for (let n = 0; n < 49; n++) await signedIn(shared, { sub })
  expect(await first.read()).toBe('200')
  await signedIn(shared, { sub })
  expect(await first.read()).toBe('401 token_missing')
})

test('the printed link works once, within an hour, and its code is no cookie', async () => {
  const server = await startServer()
  const [link, late] = [await linkOf(server), await linkOf(server)]
  const code = new URL(link).searchParams.get('code')
  expect(await openTab(server, new Map([['sidetracked', code]])).read()).toBe('401 token_missing')
  await openTab(server).request('HEAD', link)

  const tabs = [openTab(server), openTab(server)]
  const answers = await Promise.all(tabs.map((tab) => tab.get(link)))
  expect(answers.map(outcome).sort()).toEqual(['303', '404 not_found'])
  const winner = tabs.find(({ cookies }) => cookies.size > 0)
  expect((await winner.get('/auth/session')).body.user.id).toBe('dev')
  expect(outcome(await winner.get(`/auth/link?code=${winner.cookies.get('sidetracked')}`))).toBe(
    '404 not_found',
  )
  expect(JSON.stringify(server.logs)).not.toContain(code)
  await server.clock.advance(3_700_000)
  expect(outcome(await openTab(server).get(late))).toBe('404 not_found')
})

test('a bearer request never reads the sessions, even when it has a cookie', async () => {
  const server = await startServer()
  const tab = await signedIn(server)
  await server.database.query('alter table sessions rename to out_of_reach')

  expect(
    outcome(await tab.request('GET', TODOS, { headers: { authorization: `Bearer ${tab.token}` } })),
  ).toBe('200')
  expect(await tab.read()).toBe('500 internal_error')
})

test('SIDETRACKED_WEB=false leaves no page, session route, cookie or link', async () => {
  const server = await startServer({ SIDETRACKED_WEB: 'false' }, { database: shared.database })
  const tab = (await signedIn()).copy(server)

  for (const path of ['/', '/auth/session', '/auth/login', '/auth/callback', '/auth/link?code=x'])
    expect(outcome(await tab.get(path)), path).toBe('404 not_found')
  expect(await tab.read()).toBe('401 token_missing')
  expect(await linkOf(server)).toBeUndefined()
  expect(outcome(await tab.get('/docs'))).toBe('200')
})
