import { expect, test } from 'vitest'
import { nextLink, outcome } from '../../support/client.ts'
import { routesOf } from '../../support/routes.ts'
import { sharedServer, startServer } from '../../support/server.ts'

const server = await sharedServer()
const TODOS = '/users/me/todos'
const FORM_TYPE = 'application/x-www-form-urlencoded'

test.for([
  ['UTF-8 with a byte-order mark', '\ufeff{"title":"é"}\r\n', 'application/json'],
  ['UTF-16', Buffer.from('\ufeff{"title":"é"}', 'utf16le'), 'application/json'],
  ['declared Latin-1', Buffer.from('{"title":"é"}', 'latin1'), 'Application/JSON; charset="ISO-8859-1"'],
  ['a form', 'title=%C3%A9', FORM_TYPE],
  ['a form that curl did not encode', 'title=é', FORM_TYPE],
  ['a Latin-1 form', 'title=%E9', `${FORM_TYPE}; charset=iso-8859-1`],
])('a body in %s is read', async ([, body, type]) => {
  const response = await (await server.user()).request('POST', TODOS, {
    body,
    headers: { 'content-type': type },
  })
  expect(response.body.title).toBe('é')
})

test('windows-1252 is not mistaken for Latin-1', async () => {
  const headers = { 'content-type': `${FORM_TYPE}; charset=windows-1252` }
  expect(
    (await (await server.user()).request('POST', TODOS, { body: 'title=%80%93', headers })).body.title,
  ).toBe('€“')
})

test('a form carries every type of field', async () => {
  const body = new URLSearchParams('title=1&notes=a+%2B+b&completed=true&tags=x&tags=y&order=-2.5&due=')
  expect((await (await server.user()).request('POST', TODOS, { body })).body).toMatchObject({
    title: '1',
    notes: 'a + b',
    completed: true,
    tags: ['x', 'y'],
    order: -2.5,
    due: null,
  })
})

test('a wrong method gets 405 with the right ones', async () => {
  const response = await server.client().put(TODOS, {})
  expect([outcome(response), response.headers.get('allow')]).toEqual([
    '405 method_not_allowed',
    'GET, HEAD, POST, DELETE',
  ])
})

test('a preflight needs no token, and errors carry CORS headers too', async () => {
  const headers = {
    origin: 'https://app.test',
    'access-control-request-method': 'PATCH',
    'access-control-request-headers': 'authorization',
  }
  const preflight = await server.client().request('OPTIONS', TODOS, { headers })
  expect([preflight.status, preflight.headers.get('access-control-allow-headers')]).toEqual([
    204,
    'authorization',
  ])

  const refusal = await server.client().get(TODOS, { origin: 'https://app.test' })
  expect(refusal.headers.get('access-control-allow-origin')).toBe('*')
  expect(refusal.headers.get('access-control-expose-headers')).toContain('WWW-Authenticate')
  expect(refusal.headers.has('access-control-allow-credentials')).toBe(false)
})

test('with a list of origins, only those are allowed', async () => {
  const client = (await startServer({ SIDETRACKED_CORS_ORIGINS: 'https://app.test/' }, server)).client()
  const allowed = async (origin) =>
    (await client.get('/profile', { origin })).headers.get('access-control-allow-origin')
  expect([await allowed('https://app.test'), await allowed('https://app.test.other.test')]).toEqual([
    'https://app.test',
    null,
  ])
})

test('the public URL starts every link, and its path is the mount prefix', async () => {
  const user = await (
    await startServer({ SIDETRACKED_PUBLIC_URL: 'https://example.test/api/' }, server)
  ).user()
  const todo = (await user.post(`/api${TODOS}`, { title: 'With the prefix' })).body
  await user.addTodo({ title: 'With the prefix stripped by a proxy' })
  expect(todo.url).toBe(`https://example.test/api/users/${user.id}/todos/${todo.id}`)
  expect(nextLink(await user.get(`/api${TODOS}?limit=1`))).toMatch(
    `https://example.test/api/users/${user.id}/todos?limit=1&cursor=`,
  )
  expect(outcome(await user.get('/apiprofile'))).toBe('404 not_found')
})

test('the OpenAPI document describes every route', async () => {
  const { openapi, paths } = (await server.client().get('/openapi.json')).body
  const described = Object.entries(paths).flatMap(([path, item]) =>
    Object.keys(item).map((method) => `${method.toUpperCase()} ${path.replace(/\{(\w+)\}/g, ':$1')}`),
  )
  expect(openapi).toBe('3.1.0')
  expect(described.sort()).toEqual(routesOf(server.app).sort())
})

test('each request leaves one line in the access log', async () => {
  const user = await server.user()
  server.logs.length = 0
  await user.get(`${TODOS}/42`)
  expect(server.logs).toMatchObject([
    { method: 'GET', route: '/users/{id}/todos/{todoId}', status: 404, user: user.id, code: 'not_found' },
  ])
})
