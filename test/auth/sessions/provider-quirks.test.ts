// What real providers do that the standards leave open, or do not allow.
import { expect, test } from 'vitest'
import { createSigningKey } from '../../support/tokens.ts'
import { startStandIn } from './stand-in.ts'

const PAST_EXPIRY_MS = 700_000
const inner = (url) => ({ SIDETRACKED_DISCOVERY_URL: `${url}/.well-known/openid-configuration` })

test.for([
  ['', { authorization: `Basic ${btoa('todo-web:a-b_c.d~e+f%3Ag')}` }],
  ['post', { authorization: undefined, client_id: 'todo-web', client_secret: 'a-b_c.d~e f:g' }],
])('with SIDETRACKED_CLIENT_AUTH=%s the client is sent as providers read it', async ([way, sent]) => {
  const { idp, signIn } = await startStandIn({ env: () => ({ SIDETRACKED_CLIENT_AUTH: way }) })
  expect([await (await signIn()).read(), idp.calls]).toMatchObject(['200', [sent]])
})

test.for([
  [400, 'invalid_request'],
  [403, 'invalid_grant'],
  [400, 'access_denied'],
  [400, undefined],
])('a refresh that gets %i %s signs out, after one call', async ([status, error]) => {
  const { idp, server, signIn } = await startStandIn()
  const tab = await signIn()
  idp.reply = () => [status, { error }]
  await server.clock.advance(PAST_EXPIRY_MS)
  expect([await tab.read(), await tab.read(), idp.calls.length]).toEqual([
    '401 token_expired',
    '401 token_expired',
    2,
  ])
})

test.for([
  [401, 'invalid_client'],
  [401, 'unauthorized_client'],
  [401, 'access_denied'],
  [400, 'temporarily_unavailable'],
  [500, 'server_error'],
  [403, 'forbidden'],
  [404, 'not_found'],
])('a refresh that gets %i %s is a 503 with back-off, for that session alone', async ([status, error]) => {
  const { idp, server, signIn } = await startStandIn()
  const [tab, other] = [await signIn(), await signIn()]
  idp.reply = () => [status, { error }]
  const calls = []
  for (const waitMs of [PAST_EXPIRY_MS, 999, 1, 1999, 1]) {
    await server.clock.advance(waitMs)
    expect(await tab.read()).toBe('503 keys_unavailable')
    calls.push(idp.calls.length - 2)
  }
  expect(calls).toEqual([1, 1, 2, 2, 3])
  expect(/CLIENT_SECRET/.test(server.logs.at(-1).diagnosis.advice)).toBe(status === 401)

  idp.reply = (tokens) => tokens
  expect(await other.read()).toBe('200')
  await server.clock.advance(4000)
  expect(await tab.read()).toBe('200')
})

test('Google and Entra are asked for a refresh token in their own ways, and Keycloak for no offline one', async () => {
  const asked = async (options) => (await (await startStandIn(options)).signIn()).asked
  expect(
    await asked({
      issuer: 'https://accounts.google.com',
      env: inner,
      metadata: { scopes_supported: ['openid', 'email'] },
    }),
  ).toMatchObject({ scope: 'openid email', access_type: 'offline', prompt: 'consent' })

  const entra = await asked({
    issuer: 'https://login.microsoftonline.com/tenant/v2.0',
    env: (url) => ({ ...inner(url), SIDETRACKED_SIGN_IN_SCOPE: 'https://a.test/todos' }),
  })
  expect([entra.scope, entra.prompt, entra.audience]).toEqual([
    'openid https://a.test/todos offline_access',
    undefined,
    undefined,
  ])

  const authorization_endpoint = 'https://sso.test/realms/acme/protocol/openid-connect/auth'
  expect((await asked({ metadata: { authorization_endpoint } })).scope).toBe('openid profile email')
})

test('a refresh with no ID token keeps the new refresh token', async () => {
  const { idp, server, signIn } = await startStandIn({
    env: () => ({ SIDETRACKED_AUDIENCE: 'todo-web' }),
    claims: { exp: Date.now() / 1000 + 600 },
  })
  idp.reply = (tokens) => ({ ...tokens, access_token: 'ya29.c.opaque' })
  const tab = await signIn()
  expect(await tab.read()).toBe('200')
  idp.reply = (tokens) => ({ ...tokens, access_token: 'ya29.c.opaque', id_token: undefined })
  await server.clock.advance(PAST_EXPIRY_MS)
  for (let count = 0; count < 4; count++) expect(await tab.read()).toBe('401 token_expired')
  expect(idp.calls.map((call) => call.refresh_token)).toEqual([undefined, 'refresh-1', 'refresh-2'])
})

test('a change of algorithm works at once', async () => {
  const { idp, signIn } = await startStandIn()
  await signIn()
  idp.key = await createSigningKey('ES384')
  expect(await (await signIn()).read()).toBe('200')
})

test.for([
  ['its discovery address', inner],
  ['only its keys', (url) => ({ SIDETRACKED_JWKS_URL: `${url}/jwks` })],
])(
  'a provider at an inner host signs in, given %s, and the browser goes to the outer one',
  async ([, env]) => {
    const issuer = 'https://127.0.0.1:1/realms/acme'
    const tab = await (await startStandIn({ issuer, env })).signIn()
    expect([tab.address.origin, await tab.read()]).toEqual(['https://127.0.0.1:1', '200'])
  },
)

test.for([
  [{ claims: { preferred_username: 'zoe', email: 'z@a.test' } }, 'zoe', 'z@a.test'],
  [{ claims: { email: 'z@a.test' } }, 'z@a.test', 'z@a.test'],
  [{ claims: { preferred_username: 'zoe' }, userInfo: { name: 'Zoë Z' } }, 'Zoë Z', null],
  [{ userInfo: { sub: 'someone else', name: 'Wrong' } }, null, null],
])('a name from %j is shown and stored', async ([options, name, email]) => {
  const tab = await (await startStandIn(options)).signIn()
  expect((await tab.get('/users/me')).body).toMatchObject({ name, email })
  expect((await tab.get('/auth/session')).body.user.name).toBe(name ?? undefined)
})

test('a failed sign-in names its cause to the page, and the setting to the log', async () => {
  const { idp, server, signIn } = await startStandIn()
  const secret = 'a-code-that-the-provider-repeats'
  for (const [answer, reply, error, setting] of [
    [
      'code=c',
      [401, { error: 'invalid_client', error_description: secret }],
      'client_refused',
      'CLIENT_SECRET',
    ],
    [
      'code=c',
      [400, { error: 'invalid_request', error_description: 'client_secret is missing.' }],
      'client_refused',
      'CLIENT_SECRET',
    ],
    [
      'code=c',
      [400, { error: 'invalid_grant', error_description: 'Incorrect redirect_uri' }],
      'redirect_refused',
      'PUBLIC_URL',
    ],
    ['code=c', [400, { error: 'odd', error_description: { toString: 1 } }], 'sign_in_failed'],
    ['error=invalid_target', [], 'audience_refused', 'AUDIENCE'],
    ['error=access_denied&error_description=Service not found: todos', [], 'audience_refused', 'AUDIENCE'],
    ['error=invalid_scope', [], 'scope_refused', 'SIGN_IN_SCOPE'],
    ['error=invalid_request', [], 'sign_in_failed'],
    ['error=access_denied', [], 'bad_request'],
  ]) {
    idp.reply = () => reply
    expect((await signIn(answer)).error).toBe(error)
    expect(server.logs.at(-1).diagnosis.advice).toEqual(
      setting && expect.stringContaining(`SIDETRACKED_${setting}`),
    )
  }
  expect(JSON.stringify(server.logs)).not.toContain(secret)
})

test('with no end_session_endpoint, signing out leads to the page', async () => {
  const { server, signIn } = await startStandIn()
  const tab = await signIn()
  const copy = tab.copy()
  expect([(await tab.request('POST', '/auth/logout')).location, await copy.read()]).toEqual([
    `${server.url}/`,
    '401 token_missing',
  ])
})

test('an email does not replace a stored name', async () => {
  const { server, signIn } = await startStandIn({ claims: { email: 'z@a.test' } })
  await signIn()
  await server.database.query(`update users set name = 'Zoë Z'`)
  expect((await (await signIn()).get('/users/me')).body.name).toBe('Zoë Z')
})
