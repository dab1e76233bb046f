import { auth } from '@modelcontextprotocol/client'
import { expect, test } from 'vitest'
import { outcome } from '../../support/client.ts'
import { createHolder } from '../../support/dpop.ts'
import { connect, MCP_HEADERS, postModern, postTool, toolCall } from '../../support/mcp.ts'
import { startOidcProvider } from '../../support/oidc-provider.ts'
import { sharedServer, startServer } from '../../support/server.ts'

const SCOPES = { SIDETRACKED_READ_SCOPE: 'todos:read', SIDETRACKED_WRITE_SCOPE: 'todos:write' }
const ADD = { todos: [{ title: 'A' }] }
const server = await sharedServer()
const startWith = (env) => startServer(env, server)

test('the official client finds the provider, signs in and adds a todo', async () => {
  const provider = await startOidcProvider()
  const publicUrl = 'https://todos.test/app'
  const { url } = await startServer({
    ...SCOPES,
    SIDETRACKED_SECRET: '',
    SIDETRACKED_ISSUER: provider.issuer,
    SIDETRACKED_PUBLIC_URL: publicUrl,
    SIDETRACKED_AUDIENCE: `${publicUrl}/mcp`,
  })
  const { id } = provider.addClient({ token_endpoint_auth_method: 'none' })
  const kept = {}
  const keep = (name) => (value) => void Object.assign(kept, { [name]: value })
  const authProvider = {
    redirectUrl: 'https://client.test/callback',
    clientMetadata: { redirect_uris: ['https://client.test/callback'] },
    clientInformation: () => ({ client_id: id }),
    tokens: () => kept.tokens,
    codeVerifier: () => kept.verifier,
    discoveryState: () => kept.discovery,
    saveTokens: keep('tokens'),
    saveCodeVerifier: keep('verifier'),
    saveDiscoveryState: keep('discovery'),
    redirectToAuthorization: keep('address'),
  }
  // In the place of a proxy at the public address.
  const viaProxy = (address, init) => fetch(`${address}`.replace('https://todos.test', url), init)

  await expect(connect(publicUrl, { authProvider, fetch: viaProxy })).rejects.toThrow()
  expect(kept.address.searchParams.get('resource')).toBe(`${publicUrl}/mcp`)
  const visit = provider.newBrowser()
  const { searchParams } = new URL(
    (await visit((await visit(kept.address.href)).url, { login: 'user1' })).url,
  )
  const code = { authorizationCode: searchParams.get('code'), iss: searchParams.get('iss') }
  await auth(authProvider, { serverUrl: `${publicUrl}/mcp`, fetchFn: viaProxy, ...code })

  const { use } = await connect(publicUrl, { authProvider, fetch: viaProxy })
  expect((await use('add_todos', ADD)).todos).toMatchObject([{ owner: 'user1' }])
  expect((await viaProxy('https://todos.test/.well-known/oauth-protected-resource/app/mcp')).status).toBe(200)
})

test('reading needs only the read scope, and writing is told which to ask for', async () => {
  const user = await (await startWith(SCOPES)).user({ scope: 'todos:read' })
  for (const name of ['find_todos', 'get_lists'])
    expect((await postTool(user, name)).result.structuredContent).toBeDefined()
  for (const name of ['add_todos', 'update_todos', 'delete_todos']) {
    const { status, headers } = await postTool(user, name, ADD)
    expect([status, headers.get('www-authenticate')]).toEqual([
      403,
      expect.stringMatching(/scope="todos:read todos:write".*resource\/mcp"/),
    ])
  }
  expect(outcome(await user.post('/mcp', [toolCall('add_todos', ADD)], MCP_HEADERS))).toBe('400 bad_request')
})

test('headers that name a reading tool do not let a write through', async () => {
  const scoped = await startWith(SCOPES)
  const user = await scoped.user({ scope: 'todos:read' })
  const call = (name, headers) => postModern(user, 'tools/call', { name, arguments: ADD }, headers)
  expect((await call('add_todos', { 'mcp-name': 'find_todos' })).status).toBe(403)
  expect((await call('add_todos', { 'mcp-method': 'tools/list' })).status).toBe(403)
  expect((await call('find_todos', { 'mcp-name': 'add_todos' })).status).toBe(400)
  expect(await user.all('/users/me/todos')).toEqual([])
})

test('a token that is bound by DPoP needs a fresh proof for this request', async () => {
  const holder = await createHolder(server.claims(), server.clock)
  const call = async (headers) => (await postTool(server.client(), 'get_lists', {}, headers)).status
  const proven = await holder.headers(`${server.url}/mcp`, { htm: 'POST' })
  expect(await call(proven)).toBe(200)
  for (const headers of [
    proven,
    { authorization: `Bearer ${holder.token}` },
    { authorization: `DPoP ${holder.token}` },
    await holder.headers(`${server.url}/mcp`),
    await holder.headers(`${server.url}/profile`, { htm: 'POST' }),
  ])
    expect(await call(headers)).toBe(401)
})

test('a subscription is acknowledged with nothing, and ended', async () => {
  const notifications = { toolsListChanged: true, resourceSubscriptions: ['todo://1'] }
  const { text } = await postModern(await server.user(), 'subscriptions/listen', { notifications })
  const [first, ...rest] = [...text.matchAll(/^data: (.+)/gm)].map(([, data]) => JSON.parse(data))
  expect(first?.method).toBe('notifications/subscriptions/acknowledged')
  expect(first.params.notifications).toEqual({})
  expect(rest).toMatchObject([{ id: 1, result: { resultType: 'complete' } }])
})

test('a cookie does not count, and revocation and the rate limit do', async () => {
  const user = await server.user()
  const { headers } = await user.post('/auth/session', { token: user.token }, { origin: server.url })
  const asPage = { cookie: headers.get('set-cookie').split(';')[0], origin: server.url }
  expect(outcome(await server.client().get('/profile', asPage))).toBe('200')
  expect(outcome(await postTool(server.client(), 'get_lists', {}, asPage))).toBe('401 token_missing')
  await user.post('/auth/revoke')
  expect(outcome(await postTool(user, 'get_lists'))).toBe('401 token_revoked')

  const limited = await (await startWith({ SIDETRACKED_RATE_LIMIT: '1' })).user()
  await limited.get('/profile')
  expect(outcome(await postTool(limited, 'get_lists'))).toBe('429 rate_limited')
})

test('a foreign origin is refused unless it is named, also when it is the Host', async () => {
  const [user, origin] = [await server.user(), 'http://other.test']
  expect(outcome(await postTool(user, 'get_lists', {}, { origin: server.url }))).toBe('200')
  for (const headers of [{ origin }, { origin: 'null' }, { origin, host: 'other.test' }])
    expect(outcome(await postTool(user, 'get_lists', {}, headers))).toBe('403 forbidden')
  const named = await (await startWith({ SIDETRACKED_CORS_ORIGINS: origin })).user()
  expect(
    (await postTool(named, 'get_lists', {}, { origin })).headers.get('access-control-allow-origin'),
  ).toBe(origin)
})

test('it can be turned off', async () => {
  const user = await (await startWith({ SIDETRACKED_MCP: 'false' })).user()
  expect(outcome(await postTool(user, 'get_lists'))).toBe('404 not_found')
  expect(outcome(await user.get('/.well-known/oauth-protected-resource/mcp'))).toBe('404 not_found')
})
