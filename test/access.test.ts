import { describe, expect, test } from 'vitest'
import { routesOf } from './support/routes.ts'
import { sharedServer } from './support/server.ts'

const server = await sharedServer({ SIDETRACKED_WEBHOOK_ALLOW: '127.0.0.1' })

const ROLES = ['owner', 'editor', 'viewer', 'former recipient', 'stranger', 'no token']
const WEBHOOK = { url: 'http://127.0.0.1/Private', events: ['todo.due'] }
const TITLE = { title: 'Changed' }

const anyone = (status) => Array(ROLES.length).fill(status)
const anyUser = (status) => [status, status, status, status, status, 401]
const ownerOnly = (status) => [status, 403, 403, 403, 403, 401]

// Route, the status that each of the roles gets, and the body to send. `:userId` is the viewer.
const TABLE = [
  ['GET /health_check', anyone(200)],
  ['GET /ready', anyone(200)],
  ['GET /openapi.json', anyone(200)],
  ['GET /.well-known/oauth-protected-resource', anyone(200)],
  ['POST /auth/backchannel-logout', anyone(400), { logout_token: 'forged' }],
  ['POST /auth/revoke', anyUser(204)],
  ['GET /', anyone(200)],
  ['GET /docs', anyone(200)],
  ['GET /assets/:file', anyone(404)],
  ['GET /auth/session', anyone(200)],
  ['POST /auth/session', anyone(403), { token: 'sent from no page' }],
  ['DELETE /auth/session', anyone(403)],
  ['POST /auth/logout', anyone(403)],
  ['GET /auth/login', anyone(404)],
  ['GET /auth/callback', anyone(400)],
  ['GET /auth/link', anyone(422)],
  ['GET /profile', anyUser(200)],
  ['GET /users/:id', ownerOnly(200)],
  ['DELETE /users/:id', ownerOnly(204)],
  ['GET /users/:id/todos', ownerOnly(200)],
  ['POST /users/:id/todos', ownerOnly(201), TITLE],
  ['DELETE /users/:id/todos', ownerOnly(204)],
  ['POST /users/:id/todos/batch', ownerOnly(200), { operations: [{ op: 'create', todo: TITLE }] }],
  ['GET /users/:id/todos/:todoId', [200, 200, 200, 403, 403, 401]],
  ['PUT /users/:id/todos/:todoId', [200, 200, 403, 403, 403, 401], TITLE],
  ['PATCH /users/:id/todos/:todoId', [200, 200, 403, 403, 403, 401], TITLE],
  ['DELETE /users/:id/todos/:todoId', ownerOnly(204)],
  ['GET /users/:id/todos/:todoId/shares', ownerOnly(200)],
  ['PUT /users/:id/todos/:todoId/shares/:userId', ownerOnly(200), { role: 'editor' }],
  ['DELETE /users/:id/todos/:todoId/shares/:userId', [204, 403, 204, 403, 403, 401]],
  ['GET /users/:id/shared', ownerOnly(200)],
  ['GET /users/:id/trash', ownerOnly(200)],
  ['POST /users/:id/trash/:todoId/restore', ownerOnly(200)],
  ['GET /users/:id/changes', ownerOnly(200)],
  ['GET /users/:id/events', ownerOnly(200)],
  ['POST /users/:id/webhooks', ownerOnly(201), { url: 'http://127.0.0.1/' }],
  ['GET /users/:id/webhooks', ownerOnly(200)],
  ['GET /users/:id/webhooks/:hookId', ownerOnly(200)],
  ['DELETE /users/:id/webhooks/:hookId', ownerOnly(204)],
  ['GET /users/:id/webhooks/:hookId/deliveries', ownerOnly(200)],
  ['GET /users/:id/export', ownerOnly(200)],
  ['POST /users/:id/import', ownerOnly(200), { format: 'sidetracked', version: 1, todos: [] }],
]

async function createScene() {
  const [owner, editor, viewer, former, stranger] = await Promise.all(
    Array.from({ length: 5 }, () => server.user()),
  )
  const [todo, trashed] = [
    await owner.addTodo({ title: 'Private' }),
    await owner.addTodo({ title: 'Private' }),
  ]
  for (const [user, role] of [
    [editor, 'editor'],
    [viewer, 'viewer'],
    [former, 'editor'],
  ]) {
    await owner.put(`${todo.url}/shares/${user.id}`, { role })
  }
  await owner.put(`${trashed.url}/shares/${editor.id}`, { role: 'editor' })
  await owner.delete(`${todo.url}/shares/${former.id}`)
  await owner.delete(trashed.url)

  const hook = (await owner.post('/users/me/webhooks', WEBHOOK)).body
  const views = [
    '/users/me',
    '/users/me/webhooks',
    '/users/me/todos',
    '/users/me/trash',
    `${todo.url}/shares`,
  ]
  return {
    callers: { owner, editor, viewer, 'former recipient': former, stranger, 'no token': server.client() },
    state: () => Promise.all(views.map(async (path) => (await owner.get(path)).text)),
    fill: (pattern, id = owner.id) =>
      pattern
        .replace(':id', id)
        .replace(':userId', viewer.id)
        .replace(':hookId', hook.id)
        .replace(':todoId', pattern.includes('/trash/') ? trashed.id : todo.id),
  }
}

/** An event stream never ends, so only its head is read. */
async function ask({ token, request }, method, path, json) {
  if (!path.endsWith('/events')) return request(method, path, { json })
  const response = await fetch(server.url + path, {
    headers: token ? { authorization: `Bearer ${token}` } : {},
  })
  return {
    status: response.status,
    text: response.ok ? `${await response.body.cancel()}` : await response.text(),
  }
}

test('the table has a row for every route', () => {
  const served = routesOf(server.app)
  expect(TABLE.map(([route]) => route).sort()).toEqual(served.sort())
})

/** For the requests that must leave the owner's data as it is. */
const untouched = await createScene()

describe.for(TABLE)('%s', ([route, statuses, json]) => {
  const [method, pattern] = route.split(' ')

  test('gives each role its status, and a refusal reveals and changes nothing', async () => {
    let scene = method === 'GET' ? untouched : undefined
    for (const [index, role] of [...ROLES.entries()].reverse()) {
      scene ??= await createScene()
      scene.before ??= await scene.state()
      const { before } = scene
      const { status, text } = await ask(scene.callers[role], method, scene.fill(pattern), json)
      expect(status, role).toBe(statuses[index])
      if (status >= 400) {
        expect(text).not.toContain('Private')
        expect(await scene.state()).toEqual(before)
      } else if (method !== 'GET' && pattern.includes(':id')) scene = undefined
    }
  })

  if (!pattern.includes(':id')) return

  test('tells a stranger nothing of who exists, and reaches no todo through their own path', async () => {
    const { callers, state, fill } = untouched
    const before = await state()
    const asStranger = (id) => ask(callers.stranger, method, fill(pattern, id), json)
    expect((await asStranger('nobody')).text).toBe((await asStranger()).text)

    const ownPath = await asStranger('me')
    expect(ownPath.status).toBe(/:(?!id)/.test(pattern) ? 404 : statuses[0])
    expect(ownPath.text).not.toContain('Private')
    expect(await state()).toEqual(before)
  })
})
