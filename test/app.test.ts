import { Hono } from 'hono'
import { expect, onTestFinished, test } from 'vitest'
import { auth } from '../src/auth/index.ts'
import { createApp, loadConfig } from '../src/index.ts'
import { createMigratedDatabase, createTestDatabase } from './support/database.ts'
import { SECRET, sign } from './support/tokens.ts'

async function open(env = {}) {
  const database = await createMigratedDatabase()
  const app = await createApp(loadConfig({ DATABASE_URL: database.url, SIDETRACKED_SECRET: SECRET, ...env }))
  onTestFinished(() => app.close().then(database.drop))
  return { app, database }
}

const as = async (sub, claims = {}) => ({
  headers: { authorization: `Bearer ${await sign({ sub, exp: Date.now() / 1000 + 600, ...claims })}` },
})
const whoAsks = (c) => c.text(c.var.principal.id)

test.for([
  ['the app', (app) => app],
  ['another app', () => new Hono().onError((_, c) => c.text('Failed', 500))],
])('requireOwner on %s creates the user, and refuses as our own routes do', async ([, hostOf]) => {
  const { app, database } = await open({ SIDETRACKED_READ_SCOPE: 'read', SIDETRACKED_RATE_LIMIT: '100' })
  const host = hostOf(app).get('/users/:id/notes', app.requireOwner, whoAsks)
  const owner = await as('a|1', { scope: 'read' })
  for (const id of ['me', 'a%7C1'])
    expect(await (await host.request(`/users/${id}/notes`, owner)).text()).toBe('a|1')
  expect(await database.query('select id from users')).toEqual([{ id: 'a|1' }])

  const revoked = await as('a|1', { scope: 'read', jti: 'gone' })
  await app.request('/auth/revoke', { method: 'POST', ...revoked })
  const refusals = []
  for (const caller of [{}, revoked, await as('a|1'), await as('stranger', { scope: 'read' })]) {
    const [theirs, ours] = [
      await host.request('/users/a%7C1/notes', caller),
      await app.request('/users/a%7C1/todos', caller),
    ]
    const shown = async (response) => [
      response.status,
      response.headers.get('www-authenticate'),
      response.headers.get('ratelimit-policy'),
      await response.json(),
    ]
    refusals.push(await shown(theirs))
    expect(refusals.at(-1)).toEqual(await shown(ours))
  }
  expect(refusals.map((one) => one.at(-1).code)).toEqual([
    'token_missing',
    'token_revoked',
    'insufficient_scope',
    'forbidden',
  ])
})

test('requireOwner on a path with no :id admits no one', async () => {
  const { app } = await open()
  expect(
    (await app.get('/notes', app.requireOwner, whoAsks).request('/notes', await as('user1'))).status,
  ).toBe(403)
})

test.for([
  ['added to the app', (app) => app],
  ['beside the mounted app', (app) => new Hono().route('/', app)],
])("a program's own page %s gets none of our headers, and our routes keep them", async ([, hostOf]) => {
  const host = hostOf((await open()).app).get('/page', auth({ secret: SECRET }), (c) => c.html('<p>Own</p>'))
  const init = { headers: { origin: 'https://app.test' } }
  expect([
    ...(
      await host.request('/page', { headers: { ...init.headers, ...(await as('user1')).headers } })
    ).headers.keys(),
  ]).toEqual(['content-type'])
  const ours = await host.request('/profile', init)
  expect([ours.status, ours.headers.get('access-control-allow-origin')]).toEqual([401, '*'])
})

test("a program's error handler gets its own errors, and not our refusals", async () => {
  const { app } = await open()
  app.get('/broken', () => Promise.reject(new Error('Own'))).onError((error, c) => c.text(error.message, 500))
  expect(await (await app.request('/broken')).text()).toBe('Own')
  expect((await app.request('/users/me/todos?limit=0', await as('user1'))).status).toBe(422)
})

test('a host that mounts the app keeps its own preflights and 404s', async () => {
  const host = new Hono().route('/', (await open()).app).put('/private', (c) => c.text('Own'))
  const { status, headers } = await host.request('/private', {
    method: 'OPTIONS',
    headers: { origin: 'https://app.test' },
  })
  expect([status, [...headers.keys()]]).toEqual([404, ['content-type']])
})

test('a handler behind requireOwner that makes its own Response keeps our headers, and its own win', async () => {
  const { app } = await open()
  app.get('/users/:id/raw', app.requireOwner, () =>
    Response.json({}, { headers: { 'cache-control': 'no-cache' } }),
  )
  const { headers } = await app.request('/users/me/raw', await as('user1'))
  expect(Object.fromEntries(headers)).toMatchObject({
    'cache-control': 'no-cache',
    'x-content-type-options': 'nosniff',
    ratelimit: expect.any(String),
  })
})

test('apps that open an empty database together all start', async () => {
  const database = await createTestDatabase()
  onTestFinished(database.drop)
  const config = loadConfig({
    DATABASE_URL: database.url,
    SIDETRACKED_SECRET: SECRET,
    SIDETRACKED_POOL_SIZE: '1',
  })
  const apps = await Promise.allSettled([1, 2, 3].map(() => createApp(config)))
  await Promise.all(apps.map(({ value }) => value?.close()))
  expect(apps.map(({ reason }) => reason)).toEqual(Array(3).fill(undefined))
})
