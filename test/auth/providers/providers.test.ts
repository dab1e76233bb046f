import { readFileSync } from 'node:fs'
import { afterAll, beforeEach, expect, test, vi } from 'vitest'
import { loadConfig } from '../../../src/index.ts'
import { parseEnvFile } from '../../../src/platform/settings/env-file.ts'
import { outcome } from '../../support/client.ts'
import { startKeyServer } from '../../support/key-server.ts'
import { createFolder } from '../../support/process.ts'
import { SHAPES, TENANT } from '../../support/provider-shapes.ts'
import { startServer } from '../../support/server.ts'
import { base64url, createSigningKey, SECRET, sign } from '../../support/tokens.ts'

const keys = new Map()

const page = readFileSync(new URL('../../../docs/providers.md', import.meta.url), 'utf8')
const recipes = [...page.matchAll(/^## (.+)\s+```env\r?\n([^`]+)```/gm)]
const settingsOf = (name) => parseEnvFile(recipes.find(([, title]) => title === name)[2].replaceAll('\r', ''))

// A recipe's file is named relative to the working directory.
beforeEach(() => {
  const before = process.cwd()
  process.chdir(createFolder({ 'supabase-secret.txt': `${SECRET}\n` }))
  return () => process.chdir(before)
})
// Not after each test: the stub has to outlast every server.
afterAll(() => void vi.unstubAllGlobals())

const realFetch = fetch
const pathFor = (url) => `/${encodeURIComponent(url)}`

/** Serves `documents` from loopback under their own addresses. Only `servers` can be reached besides. */
async function mockWeb(documents) {
  const mock = await startKeyServer()
  for (const [url, document] of Object.entries(documents)) mock.documents[pathFor(url)] = document
  const origins = Object.keys(documents).map((url) => new URL(url).origin)
  const servers = []
  vi.stubGlobal('fetch', async (url, init) => {
    const { origin } = new URL(url)
    if (origins.includes(origin)) return realFetch(mock.url + pathFor(url), init)
    if (servers.includes(origin)) return realFetch(url, init)
    throw new Error(`${origin} is not mocked`)
  })
  return { servers, requests: mock.requests }
}

/** A server on the printed settings, with `env` on top, and a mock of the provider. */
async function connect(name, { env = {}, documents = {}, ...changes } = {}) {
  const shape = { alg: 'RS256', keySet: (jwk) => ({ keys: [jwk] }), ...SHAPES[name], ...changes }
  const key = await keyFor(shape.alg, shape.kid)
  const issuer = shape.claims.iss
  const jwksUrl = shape.jwksUrl ?? 'https://keys.test/jwks'
  const discoveryUrl = `${issuer.replace(/\/$/, '')}/.well-known/openid-configuration`
  const web = await mockWeb({
    ...(!shape.jwksUrl && { [discoveryUrl]: { issuer, jwks_uri: jwksUrl } }),
    [jwksUrl]: shape.keySet(key.jwk),
    ...shape.discovery,
    ...documents,
  })
  const server = await startServer({ SIDETRACKED_SECRET: '', ...settingsOf(name), ...env })
  web.servers.push(server.url)

  const claims = (more = {}) => server.claims({ ...shape.claims, ...more })
  const token = (more = {}, header = {}) => key.sign(claims(more), { ...shape.header, ...header })
  const send = (text) =>
    shape.carrier
      ? server.client().get('/users/me', { [shape.carrier]: text })
      : server.client(text).get('/users/me')
  const answer = async (more = {}, header = {}) => send(await token(more, header))
  /** The id of the user who got in, or else the refusal. */
  const who = async (more = {}, header = {}) => idOrRefusal(await answer(more, header))
  return { server, web, claims, token, send, answer, who, id: shape.id ?? shape.claims.sub }
}

const idOrRefusal = (response) => (response.status === 200 ? response.body.id : outcome(response))

test('every recipe on the page has a token shape, and every shape a recipe', () => {
  expect(recipes.map(([, name]) => name)).toEqual(Object.keys(SHAPES))
  expect(page.match(/^```\S/gm)).toHaveLength(recipes.length)
  expect(page.match(/^## /gm)).toHaveLength(recipes.length)
})

test.each(Object.keys(SHAPES))('%s: the recipe admits its token, and none meant for others', async (name) => {
  const { who, id } = await connect(name)
  expect(await who()).toBe(id)
  expect(await who({ aud: 'other', azp: 'other', client_id: 'other' })).toBe('401 audience_mismatch')
  expect(await who({ iss: 'https://other.test' })).toBe('401 issuer_mismatch')
})

test.each(['Auth0', 'Okta', 'Keycloak', 'Entra ID', 'Cognito', 'Logto'])(
  '%s: scopes are read where it puts them',
  async (name) => {
    const { who, id } = await connect(name, { env: { SIDETRACKED_READ_SCOPE: 'todos:read' } })
    expect(await who()).toBe(id)
    expect(await who({ scope: undefined, scp: 'other' })).toBe('403 insufficient_scope')
  },
)

test.each([
  ['Auth0', `${base64url({ alg: 'dir', enc: 'A256GCM' })}..aXY.Y2lwaGVy.dGFn`, /five parts.*audience/],
  ['Zitadel', 'Vx3kP0aQ9sLr7TnB2mWc-Yd_5Hf8JgU1', /opaque.*JWT access token/],
  ['Logto', 'q7Zr2LmX9vB4nT6kW1sYc3Hd8Jf5GpA0', /opaque.*resource/],
])('%s: a token that is not a signed JWT is refused with the way to get one', async (name, text, advice) => {
  const response = await (await connect(name)).send(text)
  expect(outcome(response)).toBe('401 token_malformed')
  expect(response.body.detail).toMatch(advice)
})

const ID = { scope: undefined, scp: undefined, nonce: 'n', auth_time: 1_700_000_000, aud: 'web' }
const LOGOUT = { events: { 'http://schemas.openid.net/event/backchannel-logout': {} } }
const { aud: _, ...ID_FOR_THE_API } = ID

// How each other kind of token differs from the provider's access token.
test.for(
  Object.entries({
    Auth0: [[ID, 'audience_mismatch']],
    Okta: [[ID, 'audience_mismatch']],
    Keycloak: [
      [{ ...ID_FOR_THE_API, typ: 'ID' }, 'claim_invalid'],
      [{ typ: 'Refresh' }, 'token_type_invalid'],
      [{ typ: 'Offline' }, 'token_type_invalid'],
    ],
    'Entra ID': [[{ ...ID_FOR_THE_API, roles: ['todos:read'] }, 'claim_invalid']],
    Firebase: [[{ iss: 'https://session.firebase.google.com/acme-todos' }, 'issuer_mismatch']],
    Supabase: [
      [{ iss: 'supabase', aud: undefined, sub: undefined, role: 'service_role' }, 'issuer_mismatch'],
      [{ client_id: 'another-app' }, 'claim_invalid'],
      [ID, 'audience_mismatch'],
    ],
    Clerk: [
      [{ sts: 'pending' }, 'token_type_invalid'],
      [{ sid: undefined, sts: undefined }, 'claim_invalid'],
    ],
    Zitadel: [[{ ...ID_FOR_THE_API, azp: '34567890123456789' }, 'claim_invalid']],
    authentik: [[{ azp: undefined }, 'claim_invalid']],
    Logto: [
      [ID, 'audience_mismatch'],
      [{ aud: 'urn:logto:organization:1' }, 'audience_mismatch'],
    ],
    Authelia: [[ID, 'audience_mismatch']],
    'Pocket ID': [
      [{ type: 'refresh-token' }, 'token_type_invalid'],
      [{ type: 'id-token' }, 'token_type_invalid'],
      [{ type: 'access-token', aud: 'https://pocket.example.com' }, 'audience_mismatch'],
    ],
  }),
)('%s: the recipe refuses its other kinds of token', async ([name, kinds]) => {
  const { who } = await connect(name)
  for (const [claims, code] of [...kinds, [LOGOUT, 'token_type_invalid']])
    expect(await who(claims), JSON.stringify(claims)).toBe(`401 ${code}`)
})

test('Auth0: a user needs no name or email, and a machine gets in by its permissions', async () => {
  const { answer, who } = await connect('Auth0', { env: { SIDETRACKED_READ_SCOPE: 'todos:read' } })
  expect((await answer()).body).toMatchObject({ id: 'auth0|64ab', name: null, email: null })
  const machine = { sub: 'abc@clients', aud: 'https://todos.example.com', permissions: ['todos:read'] }
  expect(await who({ ...machine, scope: undefined }, { typ: 'at+jwt' })).toBe('abc@clients')
})

test("Okta: a new login is the same user, and the org server's tokens are refused", async () => {
  const { who, id } = await connect('Okta')
  expect(await who({ sub: 'renamed@example.com' })).toBe(id)
  expect(await who({ iss: 'https://acme.okta.com', aud: 'https://acme.okta.com' })).toBe(
    '401 issuer_mismatch',
  )
})

test('Keycloak: a token needs the audience mapper and a subject, which may be a federated one', async () => {
  const { who } = await connect('Keycloak')
  expect(await who({ aud: 'account' })).toBe('401 audience_mismatch')
  expect(await who({ aud: undefined })).toBe('401 audience_mismatch')
  expect(await who({ sub: undefined })).toBe('401 claim_invalid')
  expect(await who({ sub: 'f:ldap:user1' })).toBe('f:ldap:user1')
})

test('Keycloak: keys come from the inner host or by discovery, and the encryption key signs nothing', async () => {
  const inner = await connect('Keycloak')
  expect(await inner.who({}, { kid: 'encryption' })).toBe('401 key_not_found')
  expect(new Set(inner.web.requests)).toEqual(
    new Set([...Object.keys(SHAPES.Keycloak.discovery), SHAPES.Keycloak.jwksUrl].map(pathFor)),
  )
  const outer = await connect('Keycloak', { jwksUrl: undefined, env: { SIDETRACKED_DISCOVERY_URL: '' } })
  expect(await outer.who()).toBe(outer.id)
})

test("Entra ID: v1 tokens and 200 groups get in as the same user, and Graph's tokens do not", async () => {
  const { who, answer, id } = await connect('Entra ID')
  const v1 = { iss: `https://sts.windows.net/${TENANT}/`, aud: `api://${SHAPES['Entra ID'].claims.aud}` }
  expect(await who({ ...v1, sub: 'another-app' })).toBe(id)
  expect(await who({ groups: Array.from({ length: 200 }, () => crypto.randomUUID()) })).toBe(id)
  const graph = await answer({}, { nonce: 'x1Yz' })
  expect(outcome(graph)).toBe('401 token_type_invalid')
  expect(graph.body.detail).toContain('Microsoft Graph')
})

test.each(['common', '{tenantid}'])('Entra ID: the tenant %s is refused at the start', (tenant) => {
  const SIDETRACKED_ISSUER = `https://login.microsoftonline.com/${tenant}/v2.0`
  expect(() => loadConfig({ ...settingsOf('Entra ID'), SIDETRACKED_ISSUER })).toThrow(/list each tenant/)
})

test('Cognito: the recipe refuses the ID token that a plain audience check admits', async () => {
  const idToken = { aud: SHAPES.Cognito.claims.client_id, token_use: 'id', scope: undefined }
  const recipe = await connect('Cognito')
  expect(await recipe.who({ ...idToken, client_id: undefined })).toBe('401 audience_mismatch')
  expect(await recipe.who(idToken)).toBe('401 claim_invalid')

  const env = { SIDETRACKED_AUDIENCE_CLAIM: '', SIDETRACKED_REQUIRED_CLAIMS: '' }
  const plain = await connect('Cognito', { env })
  expect(await plain.who({ ...idToken, client_id: undefined })).toBe(plain.id)
  expect(await plain.who()).toBe('401 audience_mismatch')
})

test('Google: ID tokens of any domain get in under both issuers, until "hd" is required', async () => {
  const open = await connect('Google')
  expect(await open.who({ iss: 'accounts.google.com', hd: 'other.test' })).toBe(open.id)
  expect(outcome(await open.send('ya29.a0AfH6SMBx'))).toBe('401 token_malformed')

  const pinned = await connect('Google', { env: { SIDETRACKED_REQUIRED_CLAIMS: '{"hd":"example.com"}' } })
  expect(await pinned.who({ hd: 'example.com' })).toBe(pinned.id)
  expect(await pinned.who({ hd: 'other.test' })).toBe('401 claim_invalid')
})

test('Firebase: discovery finds the keys, and the certificate map is no key set', async () => {
  expect(await (await connect('Firebase')).who({ sub: 'x'.repeat(128) })).toBe('x'.repeat(128))
  const x509 = 'https://www.googleapis.com/robot/v1/metadata/x509/securetoken@system.gserviceaccount.com'
  const documents = { [x509]: { a1b2: '-----BEGIN CERTIFICATE-----' } }
  const { who, web } = await connect('Firebase', { env: { SIDETRACKED_JWKS_URL: x509 }, documents })
  expect(await who()).toBe('503 keys_unavailable')
  expect(web.requests).toContain(pathFor(x509))
})

test.each([
  ['beside ES256 ones', {}],
  ['while the key set is empty', { keySet: () => ({ keys: [] }) }],
])('Supabase: HS256 tokens with a key id and an empty email get in %s', async (_, changes) => {
  const { send, claims, id } = await connect('Supabase', changes)
  const legacy = await sign(claims(), { typ: 'JWT', kid: 'Ab12' })
  expect((await send(legacy)).body).toMatchObject({ id, email: null })
})

test('Clerk: a token works from its "nbf" until its 60 seconds and the tolerance are over', async () => {
  const { server, token, send, who, id } = await connect('Clerk')
  const now = server.clock.seconds()
  expect(await who({ nbf: now + 50, exp: now + 110 })).toBe('401 token_not_yet_valid')
  const text = await token({ nbf: now - 10, exp: now + 60 })
  expect(idOrRefusal(await send(text))).toBe(id)
  await server.clock.advance(90_000)
  expect(outcome(await send(text))).toBe('401 token_expired')
})

test('authentik: discovery doubles no slash', async () => {
  const { who, web, id } = await connect('authentik', { alg: 'ES256' })
  expect(await who()).toBe(id)
  expect(web.requests[0]).toBe(
    pathFor('https://auth.example.com/application/o/todos/.well-known/openid-configuration'),
  )
})

test('authentik: with no signing key, its HS256 tokens need the secret', async () => {
  const bare = await connect('authentik')
  expect(outcome(await bare.send(await sign(bare.claims())))).toBe('401 algorithm_not_allowed')
  const { send, claims, id } = await connect('authentik', { env: { SIDETRACKED_SECRET: SECRET } })
  expect(idOrRefusal(await send(await sign(claims())))).toBe(id)
})

test('Cloudflare Access: only its own header counts, and a service token names no user', async () => {
  const { server, token, who } = await connect('Cloudflare Access')
  expect(outcome(await server.client(await token()).get('/users/me'))).toBe('401 token_missing')
  expect(await who({ sub: '', common_name: 'e367826f.access' })).toBe('401 claim_invalid')
})

test('GitHub Actions: only the pinned claim keeps other repositories out', async () => {
  const stranger = { sub: 'repo:other/app:ref:refs/heads/main', repository_id: '987' }
  expect(await (await connect('GitHub Actions')).who(stranger)).toBe('401 claim_invalid')
  const unpinned = await connect('GitHub Actions', { env: { SIDETRACKED_REQUIRED_CLAIMS: '' } })
  expect(await unpinned.who(stranger)).toBe(stranger.sub)
})

/** An RSA key takes long to make, so recipes share theirs. */
function keyFor(alg, kid) {
  if (!keys.has(alg + kid)) keys.set(alg + kid, createSigningKey(alg, kid))
  return keys.get(alg + kid)
}

test('Keycloak: the recipe admits the "typ" of a DPoP token', async () => {
  const { who, id } = await connect('Keycloak')
  expect(await who({ typ: 'DPoP' })).toBe(id)
})

test("LemonLDAP::NG: the recipe keeps out an ID token with the API's audience", async () => {
  const { who } = await connect('LemonLDAP::NG')
  const idToken = { scope: undefined, client_id: undefined, azp: 'web', auth_time: 1_700_000_000 }
  expect(await who(idToken)).toBe('401 claim_invalid')
})
