import { join } from 'node:path'
import { expect, test } from 'vitest'
import { outcome } from '../../support/client.ts'
import { connectAs, MCP_HEADERS, postModern, postTool, toolCall } from '../../support/mcp.ts'
import { createFolder } from '../../support/process.ts'
import { sharedServer, startServer } from '../../support/server.ts'
import { SECRET, sign } from '../../support/tokens.ts'

const server = await sharedServer()
const SCOPES = { SIDETRACKED_READ_SCOPE: 'read', SIDETRACKED_WRITE_SCOPE: 'write' }
const scopeIn = ({ headers }) => /[ ,]scope="(.*?)"/.exec(headers.get('www-authenticate'))?.[1]

test.for([
  'application/json',
  '*/*',
  'application/*',
  'Application/JSON; charset=utf-8',
  'application/json, text/event-stream;q=0',
  undefined,
])('"Accept: %s" gets JSON', async (accept) => {
  const [user, headers] = [await server.user(), accept ? { accept } : {}]
  const title = 'A\u2028data: é'
  const { body } = await user.post('/mcp', toolCall('add_todos', { todos: [{ title }] }), headers)
  expect(body).toMatchObject({ id: 1, result: { structuredContent: { todos: [{ title }] } } })
  const notification = { jsonrpc: '2.0', method: 'notifications/initialized' }
  expect((await user.post('/mcp', notification, headers)).status).toBe(202)
})

test('a client gets events if it names them, and 406 if it takes neither form', async () => {
  const user = await server.user()
  const call = (accept) => postTool(user, 'get_lists', {}, { accept })
  expect((await call('text/event-stream')).result?.structuredContent).toEqual({ lists: [] })
  expect((await call('text/html')).status).toBe(406)
  const listen = await postModern(user, 'subscriptions/listen', { notifications: {} }, { accept: '*/*' })
  expect(listen.body).toMatchObject({ id: 1, result: { resultType: 'complete' } })
})

test.for([[null], [[]], [{ cursor: null, _meta: null }]])('the params %j count as none', async ([params]) => {
  const message = { jsonrpc: '2.0', id: 1, method: 'tools/list', params }
  expect((await (await server.user()).post('/mcp', message, MCP_HEADERS)).text).toContain('find_todos')
})

test.for(['GET', 'HEAD'])('%s is challenged without a token, and 405 with one', async (method) => {
  const { status, headers } = await server.client().request(method, '/mcp')
  expect(status).toBe(401)
  expect(headers.get('www-authenticate')).toContain(`${server.url}/.well-known/oauth-protected-resource/mcp`)
  const known = await (await server.user()).request(method, '/mcp')
  expect([known.status, known.headers.get('allow')]).toEqual([405, 'POST'])
})

test('a preflight needs no token', async () => {
  const origin = 'http://other.test'
  const named = await startServer({ SIDETRACKED_CORS_ORIGINS: origin }, server)
  const headers = { origin, 'access-control-request-method': 'POST' }
  expect(outcome(await named.client().request('OPTIONS', '/mcp', { headers }))).toBe('204')
})

test.for([
  ['both scopes', {}, 'read write', 'write'],
  [
    "Entra's full names",
    { SIDETRACKED_SIGN_IN_SCOPE: 'api://a/read api://a/write offline_access' },
    'api://a/read api://a/write',
    'api://a/read api://a/write',
  ],
  ['no role', { SIDETRACKED_SCOPE_CLAIMS: 'realm_access.roles' }, undefined, undefined],
])('the metadata and the challenges name %s', async ([, env, scope, onRest]) => {
  const scoped = await startServer({ ...SCOPES, ...env }, server)
  for (const path of ['', '/mcp']) {
    const { body } = await scoped.client().get(`/.well-known/oauth-protected-resource${path}`)
    expect(body.scopes_supported).toEqual(scope?.split(' '))
  }
  expect(scopeIn(await postTool(scoped.client(), 'get_lists'))).toBe(scope)
  const reader = await scoped.user({ scope: 'read', realm_access: { roles: ['read'] } })
  const refusal = await postTool(reader, 'add_todos', { todos: [{ title: 'A' }] })
  expect([outcome(refusal), scopeIn(refusal)]).toEqual(['403 insufficient_scope', scope])
  expect(scopeIn(await reader.post('/users/me/todos', { title: 'A' }))).toBe(onRest)
})

test('a challenge names the scopes of one provider only', async () => {
  const [issuer, secret] = ['https://corp.test', `${SECRET}-corp`]
  const corp = { name: 'corp', issuer, secret, readScope: 'corp:read', writeScope: 'corp:write' }
  const folder = createFolder({ 'providers.json': JSON.stringify([corp]) })
  const env = { ...SCOPES, SIDETRACKED_PROVIDERS_FILE: join(folder, 'providers.json') }
  const both = await startServer({ ...env, SIDETRACKED_ISSUER: 'https://main.test' }, server)
  expect(scopeIn(await postTool(both.client(), 'get_lists'))).toBe('read write')
  const member = both.client(await sign(both.claims({ iss: issuer }), {}, secret))
  expect(scopeIn(await postTool(member, 'get_lists'))).toBe('corp:read corp:write')
})

test('input schemas keep to what models can compile, and give their limits in words', async () => {
  const plain = 'type description enum properties required additionalProperties items anyOf minItems'
  function check({ minimum = 0, maximum = 0, ...schema }) {
    expect(plain.split(' ')).toEqual(expect.arrayContaining(Object.keys(schema)))
    expect(Math.max(-minimum, maximum)).toBeLessThan(2 ** 31)
    if (schema.anyOf) expect(schema.anyOf).toMatchObject([{}, { type: 'null' }])
    else expect(schema.type).toBeTypeOf('string')
    if (schema.type === 'array') check(schema.items)
    for (const part of [...Object.values(schema.properties ?? {}), ...(schema.anyOf ?? [])]) check(part)
  }
  const { tools } = await connectAs(server, await server.user())
  for (const { inputSchema } of tools) check(inputSchema)
  expect(tools[2].inputSchema.properties.todos.items.properties.notes.description).toContain('16384')
})
