import { decodeProtectedHeader } from 'jose'
import { expect, test } from 'vitest'
import { outcome } from '../../support/client.ts'
import { RESOURCE, startOidcProvider } from '../../support/oidc-provider.ts'
import { startServer } from '../../support/server.ts'

async function connect(env = {}) {
  const provider = await startOidcProvider()
  const server = await startServer({
    SIDETRACKED_SECRET: '',
    SIDETRACKED_ISSUER: provider.issuer,
    SIDETRACKED_AUDIENCE: RESOURCE,
    ...env,
  })
  const ask = async (token) => outcome(await server.client(token).get('/profile'))
  return { provider, server, ask }
}

test('a token by client credentials works with only the issuer and audience set', async () => {
  const { provider, server } = await connect()
  const { access_token } = await provider.addClient({ client_id: 'robot' }).clientCredentials()
  const robot = server.client(access_token)
  await robot.addTodo({ title: 'Oil the hinges' })
  expect(await robot.all('/users/robot/todos')).toMatchObject([{ title: 'Oil the hinges' }])
})

test.for([
  ['confidential', 'client_secret_basic'],
  ['public', 'none'],
])('a %s client signs in by authorization code with PKCE, and refreshes', async ([, method]) => {
  const { provider, server } = await connect()
  const client = provider.addClient({ token_endpoint_auth_method: method })
  const first = await client.signIn('user1')
  await server.client(first.access_token).addTodo({ title: 'Write notes' })
  const next = await client.refresh(first.refresh_token)
  expect(await server.client(next.access_token).all('/users/user1/todos')).toMatchObject([
    { title: 'Write notes' },
  ])
})

test("the provider's ID tokens, opaque tokens and tokens for other APIs are refused by name", async () => {
  const { provider, server } = await connect()
  const client = provider.addClient()
  const cause = async (token) => (await server.client(token).get('/profile')).body.detail
  expect(await cause((await client.signIn('user1')).id_token)).toContain('ID token')
  expect(await cause((await client.clientCredentials({})).access_token)).toContain('opaque')
  const other = await client.clientCredentials({ resource: 'https://mail.test/' })
  expect(await cause(other.access_token)).toContain('meant for "https://mail.test/"')
})

test('a running server accepts a new key at once, and drops a withdrawn one at the next refresh', async () => {
  const { provider, server, ask } = await connect()
  const client = provider.addClient()
  const old = (await client.clientCredentials()).access_token
  expect(await ask(old)).toBe('200')

  provider.rotateKey()
  const fresh = (await client.clientCredentials()).access_token
  expect(decodeProtectedHeader(fresh).kid).not.toBe(decodeProtectedHeader(old).kid)
  expect([await ask(fresh), await ask(old)]).toEqual(['200', '200'])

  provider.withdrawOldKeys()
  await server.clock.advance(300_000)
  expect([await ask(fresh), await ask(old)]).toEqual(['200', '401 key_not_found'])
})

test.for([
  ['with', true],
  ['without', false],
])("a logout that the provider posts %s a sid ends that user's access alone", async ([, hasSid]) => {
  const { provider, server, ask } = await connect({ SIDETRACKED_CLIENT_ID: 'web' })
  const client = provider.addClient({
    client_id: 'web',
    backchannel_logout_uri: `${server.url}/auth/backchannel-logout`,
    backchannel_logout_session_required: hasSid,
  })
  const [user1, user2] = [await client.signIn('user1'), await client.signIn('user2')]
  expect(await ask(user1.access_token)).toBe('200')

  await user1.signOut()
  expect(provider.logouts).toEqual(['accepted'])
  expect([await ask(user1.access_token), await ask(user2.access_token)]).toEqual(['401 token_revoked', '200'])
})

test('a logout for a client that the settings do not name is answered 400, and revokes nothing', async () => {
  const { provider, server, ask } = await connect({ SIDETRACKED_CLIENT_ID: 'web' })
  const client = provider.addClient({ backchannel_logout_uri: `${server.url}/auth/backchannel-logout` })
  const user1 = await client.signIn('user1')
  await user1.signOut()
  expect(provider.logouts).toEqual([400])
  expect(await ask(user1.access_token)).toBe('200')
  expect(JSON.stringify(server.logs)).toContain('SIDETRACKED_CLIENT_ID')
})
