// Another project's use of the exports. check-package.sh compiles and runs it beside an installed copy.
import assert from 'node:assert/strict'
import { Hono } from 'hono'
import { createApp, loadConfig } from 'sidetracked'
import { type AuthEnv, auth } from 'sidetracked/auth'

const { SIDETRACKED_SECRET, SIDETRACKED_DATA_DIR, TOKEN } = process.env
assert.ok(SIDETRACKED_SECRET && SIDETRACKED_DATA_DIR && TOKEN)
const headers = { authorization: `Bearer ${TOKEN}`, 'content-type': 'application/json' }

async function assertRefused(response: Response, code: string) {
  assert.equal(response.status, 401)
  assert.match(response.headers.get('content-type') ?? '', /^application\/problem\+json/)
  assert.equal((await response.json()).code, code)
}

const app = await createApp(loadConfig({ SIDETRACKED_SECRET, SIDETRACKED_DATA_DIR, LOG_LEVEL: 'warn' }))
app.get('/users/:id/notes', app.requireOwner, (c) => c.text(c.var.principal.id.toUpperCase()))
try {
  assert.equal(await (await app.request('/users/me/notes', { headers })).text(), 'USER1')
  const body = JSON.stringify({ title: 'Water the fern' })
  const created = await app.request('/users/me/todos', { method: 'POST', headers, body })
  assert.equal(created.status, 201)
  const listed = await app.request('/users/user1/todos', { headers })
  assert.deepEqual(await listed.json(), [await created.json()])
  await assertRefused(await app.fetch(new Request('http://localhost/profile')), 'token_missing')
} finally {
  await app.close()
}
console.log('ok: createApp serves todos')

const guardedBy = (secret: string) =>
  new Hono<AuthEnv>().use(auth({ secret })).get('/', (c) => {
    const id: string = c.var.principal.id
    return c.json({ id, sub: c.var.principal.claims.sub })
  })

const guarded = guardedBy(SIDETRACKED_SECRET)
assert.deepEqual(await (await guarded.request('/', { headers })).json(), { id: 'user1', sub: 'user1' })
await assertRefused(await guarded.request('/'), 'token_missing')
await assertRefused(await guardedBy(crypto.randomUUID()).request('/', { headers }), 'signature_invalid')
console.log('ok: sidetracked/auth guards another Hono app')
