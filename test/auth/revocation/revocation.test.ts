import { describe, expect, test } from 'vitest'
import { subjectKey } from '../../../src/auth/revocation/keys.ts'
import { outcome } from '../../support/client.ts'
import { createTestDatabase } from '../../support/database.ts'
import { startKeyedServer } from '../../support/keyed-server.ts'
import { createFolder } from '../../support/process.ts'
import { sharedServer, startServer } from '../../support/server.ts'
import { startTcpProxy } from '../../support/tcp-proxy.ts'
import { createSigningKey, SECRET, sign } from '../../support/tokens.ts'

const DAY_MS = 86_400_000
const REVOKED = '401 token_revoked'
const state = async (client) => outcome(await client.get('/profile'))
const EVENTS = { 'http://schemas.openid.net/event/backchannel-logout': {} }

async function logOut(server, claims, header = {}, secret = SECRET) {
  const payload = {
    aud: 'web',
    jti: crypto.randomUUID(),
    events: EVENTS,
    ...server.claims({ sub: undefined }),
    ...claims,
  }
  const body = new URLSearchParams({
    logout_token: await sign(payload, { typ: 'logout+jwt', ...header }, secret),
  })
  return server.client().request('POST', '/auth/backchannel-logout', { body })
}

test('a cached token stops at once here, at the next poll elsewhere, and after a restart', async () => {
  const server = await startServer()
  const user = await server.user()
  const sibling = await server.user({ sub: user.id, name: 'Another token' })
  const elsewhere = (await startServer({}, server)).client(user.token)
  expect([await state(user), await state(elsewhere)]).toEqual(['200', '200'])

  expect(outcome(await user.post('/auth/revoke'))).toBe('204')
  expect([await state(user), await state(sibling)]).toEqual([REVOKED, '200'])
  await server.clock.advance(250)
  expect(await state(elsewhere)).toBe(REVOKED)
  await sibling.delete('/users/me')
  expect(await state((await startServer({}, server)).client(user.token))).toBe(REVOKED)
})

test('a revoked token stays revoked however its signature is spelled', async () => {
  const key = await createSigningKey('ES256')
  const { server, claims, ask } = await startKeyedServer([key])
  const token = await key.sign(claims())
  const signed = token.slice(0, token.lastIndexOf('.'))
  const signature = Buffer.from(token.split('.')[2], 'base64url')

  const P256_ORDER = 0xffffffff00000000ffffffffffffffffbce6faada7179e84f3b9cac2fc632551n
  const negated = (P256_ORDER - BigInt(`0x${signature.toString('hex', 32)}`)).toString(16).padStart(64, '0')
  const mirrored = Buffer.concat([signature.subarray(0, 32), Buffer.from(negated, 'hex')])
  const spareBits = token.slice(0, -1) + String.fromCharCode(token.at(-1).charCodeAt(0) + 1)
  const spellings = [`${signed}.${mirrored.toString('base64url')}`, `${token}==`, spareBits]
  expect(await Promise.all(spellings.map(ask))).toEqual(Array(3).fill('200'))

  await server.client(token).post('/auth/revoke')
  expect(await Promise.all(spellings.map(ask))).toEqual(Array(3).fill(REVOKED))
})

test('requests need no query until the list is too old; then they get 503, until it is current', async ({
  onTestFinished,
}) => {
  const database = await createTestDatabase()
  onTestFinished(database.drop)
  const proxy = await startTcpProxy(database.url)
  const server = await startServer({ DATABASE_URL: proxy.url }, { database })
  const user = await server.user()
  await state(user)

  proxy.refuse()
  await server.clock.advance(10_000)
  expect(await state(user)).toBe('200')
  await server.clock.advance(1)
  expect(await state(user)).toBe('503 database_unavailable')
  await proxy.restore()
  await server.clock.advance(250)
  expect(await state(user)).toBe('200')
})

test('entries are purged, and no token comes back to life', async () => {
  const server = await startServer({ SIDETRACKED_REVOCATION_DAYS: '2' })
  const [brief, endless, lasting] = [
    await server.user({ exp: server.clock.seconds() + 60 }),
    await server.user({ exp: 1e300 }),
    await server.user(),
  ]
  await Promise.all([
    brief.post('/auth/revoke'),
    endless.post('/auth/revoke'),
    logOut(server, { sub: lasting.id }),
  ])
  const keys = async () =>
    (await server.database.query('select key from revocations order by seq')).map(({ key }) => key)
  expect(await keys()).toHaveLength(3)

  await server.clock.advance(3 * DAY_MS)
  await server.purge()
  expect(await keys()).toEqual([expect.any(String), 'horizon'])
  for (const instance of [server, await startServer({}, server)]) {
    expect([
      await state(instance.client(endless.token)),
      await state(instance.client(lasting.token)),
    ]).toEqual([REVOKED, REVOKED])
    expect(await state(await instance.user({ sub: lasting.id, iat: undefined }))).toBe(REVOKED)
    expect(await state(await instance.user({ sub: lasting.id }))).toBe('200')
  }
})

test('past 1,000 entries of one user, all their tokens are revoked by one more', async () => {
  const server = await startServer()
  const user = await server.user()
  const sibling = await server.user({ sub: user.id, name: 'Another token' })
  await server.database.query(
    `insert into revocations select n, n, 0, 'infinity', $1 from generate_series(1, 1000) n`,
    [subjectKey('default', user.id)],
  )
  await user.post('/auth/revoke')
  expect([await state(user), await state(sibling)]).toEqual([REVOKED, REVOKED])
})

test('a logout reaches every provider of its issuer, by whichever claim names the user', async () => {
  const entry = (name) => ({
    name,
    secret: SECRET,
    issuer: 'idp',
    audience: name,
    subjectClaim: 'uid',
    clientId: 'web',
  })
  const folder = createFolder({ file: JSON.stringify([entry('a'), entry('b')]) })
  const server = await startServer({ SIDETRACKED_PROVIDERS_FILE: `${folder}/file` })
  const users = await Promise.all(['a', 'b'].map((aud) => server.user({ iss: 'idp', aud, uid: '00u1' })))
  expect(await Promise.all(users.map(state))).toEqual(['200', '200'])
  await logOut(server, { iss: 'idp', sub: '00u1' })
  expect(await Promise.all(users.map(state))).toEqual([REVOKED, REVOKED])
})

describe('back-channel logout', async () => {
  const server = await sharedServer({ SIDETRACKED_CLIENT_ID: 'web' })

  test('of a session ends its tokens and those that name no session', async () => {
    const sub = crypto.randomUUID()
    const users = await Promise.all([{ sub, sid: 's1' }, { sub }, { sub, sid: 's2' }, {}].map(server.user))
    const response = await logOut(server, { sub, sid: 's1' })
    expect([response.status, response.headers.get('cache-control')]).toEqual([200, 'no-store'])
    expect(await Promise.all(users.map(state))).toEqual([REVOKED, REVOKED, '200', '200'])
  })

  test('of a user ends every token issued so far, and a replay ends no later one', async () => {
    const [sub, iat] = [crypto.randomUUID(), server.clock.seconds()]
    const users = [await server.user({ sub, sid: 's3' }), await server.user({ sub, iat: undefined })]
    await logOut(server, { sub, iat })
    await server.clock.advance(1000)
    users.push(await server.user({ sub }))
    await logOut(server, { sub, iat })
    expect(await Promise.all(users.map(state))).toEqual([REVOKED, REVOKED, '200'])
  })

  test.for([
    ['another signer', {}, {}, `${SECRET}!`],
    ['no event', { events: undefined }],
    ['a nonce', { nonce: 'n' }],
    ['another client', { aud: 'other' }],
    ['no iat', { iat: undefined }],
    ['an iat that is no number', { iat: { toString: 1 } }],
    ['no jti', { jti: undefined }],
    ['no sub or sid', { sub: undefined }],
    ['a past exp', { exp: 1 }],
    ['the type of an access token', {}, { typ: 'at+jwt' }],
  ])('with %s is a 400 and ends nothing', async ([, claims, header, secret]) => {
    const user = await server.user()
    expect(outcome(await logOut(server, { sub: user.id, ...claims }, header, secret))).toBe('400 bad_request')
    expect(await state(user)).toBe('200')
  })
})
