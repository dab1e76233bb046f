// Records what a release stores and answers, for test/released/. Needs pg_dump and an empty database:
//   npx tsx scripts/record-release.js BUILT_CHECKOUT DATABASE_URL test/released/COMMIT
import { execFileSync } from 'node:child_process'
import { mkdirSync, writeFileSync } from 'node:fs'
import { join, resolve } from 'node:path'
import { SignJWT } from 'jose'
import { SAMPLES } from '../test/features/transfer/samples.ts'
import { createHolder } from '../test/support/dpop.ts'
import { query } from '../test/support/postgres.ts'

const [checkout, DATABASE_URL, folder] = process.argv.slice(2)
const { createApp, loadConfig } = await import(resolve(checkout, 'dist/index.js'))

const BASE = 'https://todos.example.com'
const settings = {
  SIDETRACKED_SECRET: 'a secret for tests, longer than 32 bytes',
  SIDETRACKED_PUBLIC_URL: BASE,
  SIDETRACKED_WEBHOOK_ALLOW: '127.0.0.1',
}
let now = Date.parse('2026-12-01T09:00:00Z')
const clock = { now: () => now, after: () => () => {} }
const app = await createApp(loadConfig({ ...settings, DATABASE_URL }), { clock })
// These two tables have rows only after a restore or a failover.
execFileSync(process.execPath, [resolve(checkout, 'dist/cli/main.js'), 'restored'], { env: { DATABASE_URL } })
await query(DATABASE_URL, `insert into timeline (id) values ('00000001')`)

async function bearer(sub, claims = {}) {
  const token = await new SignJWT({ sub, iat: now / 1000, exp: now / 1000 + 86_400, ...claims })
    .setProtectedHeader({ alg: 'HS256' })
    .sign(Buffer.from(settings.SIDETRACKED_SECRET))
  return { authorization: `Bearer ${token}` }
}

/** Sends a string as it is, and anything else as JSON. */
async function call(headers, method, path, content) {
  now += 10
  const [body, json] = typeof content === 'string' ? [content] : [undefined, content]
  const request = { method, path: path.replace(BASE, ''), headers, json, body }
  const response = await app.request(request.path, {
    method,
    body: body ?? JSON.stringify(json),
    headers: { ...headers, ...(json && { 'content-type': 'application/json' }) },
  })
  const text = await response.text()
  if (response.status >= 500) throw new Error(text)
  const [etag, link, location, cookie] = ['etag', 'link', 'location', 'set-cookie'].map(
    (name) => response.headers.get(name) ?? undefined,
  )
  return {
    request,
    status: response.status,
    headers: { etag, link, location },
    cookie,
    body: text ? JSON.parse(text) : undefined,
  }
}

const owner = await bearer('auth0|owner', { name: 'Zoë Owner', email: 'owner@example.com' })
const [friend, revoked] = [await bearer('friend'), await bearer('friend', { jti: 'revoked' })]
const TODOS = '/users/me/todos'
const add = async (todo) => (await call(owner, 'POST', TODOS, todo)).body

const shared = await add({
  title: 'Zoë 🙂 "(a,b)" \\',
  notes: 'One\n\tTwo',
  due: '2027-03-01',
  tags: ['home', 'a"b'],
  order: 1 / 3,
})
const trashed = await add({ title: 'Trashed', priority: 'low' })
await call(owner, 'PUT', `${shared.url}/shares/friend`, { role: 'editor' })
const { cursor } = (await call(owner, 'GET', '/users/me/changes')).body
const { etag } = (await call(friend, 'PATCH', shared.url, { priority: 'high' })).headers
await call(owner, 'DELETE', trashed.url)
await call(owner, 'POST', `${TODOS}/batch`, {
  operations: [{ op: 'create', todo: { title: 'Done', completed: true, order: -2 } }],
})
const file = {
  format: 'sidetracked',
  version: 1,
  todos: [{ id: '01900000-0000-7000-8000-000000000001', title: 'Imported' }],
}
await call(owner, 'POST', '/users/me/import', file)
const hook = (
  await call(owner, 'POST', '/users/me/webhooks', { url: 'http://127.0.0.1:9/', timeZone: 'Europe/Paris' })
).body
const retried = [
  { ...owner, 'idempotency-key': 'once' },
  'POST',
  TODOS,
  { title: 'Timed', due: '2027-01-05T09:30:00+01:00' },
]
await call(...retried)
await call(revoked, 'POST', '/auth/revoke')
const signIn = await call({ origin: BASE }, 'POST', '/auth/session', { token: owner.authorization })

// A second account has lists, subtasks, a series, invitations, a block, and todos from other apps.
const [keeper, member] = [await bearer('keeper', { name: 'Keeper' }), await bearer('member')]
const [guest, blocked, importer] = [await bearer('guest'), await bearer('blocked'), await bearer('importer')]
const post = async (user, path, json) => (await call(user, 'POST', path, json)).body
const list = await post(keeper, '/users/me/lists', { name: 'Chores', order: 0.5 })
const invite = (target, role) => post(keeper, `${target.url}/invitations`, { role })
await post(member, '/users/me/invitations/accept', { code: (await invite(list, 'editor')).code })
const listAdd = [
  { ...member, 'idempotency-key': 'listed' },
  'POST',
  `${list.url}/todos`,
  {
    title: 'Pay the rent',
    due: '2027-01-31T09:00:00+01:00',
    recurrence: { rule: 'FREQ=MONTHLY;COUNT=5', timeZone: 'Europe/Berlin' },
  },
]
const rent = (await call(...listAdd)).body
await post(keeper, TODOS, { title: 'Check the balance', parentId: rent.id, due: '2027-01-30' })
await call(keeper, 'DELETE', (await post(keeper, TODOS, { title: 'Dropped step', parentId: rent.id })).url)
await call(keeper, 'PUT', `${rent.url}/shares/guest`, { role: 'viewer' })
const memberCursor = (await call(member, 'GET', '/users/me/changes')).body.cursor
await call(member, 'PATCH', rent.url, { completed: true })
const { code } = await invite(list, 'viewer')
await call(keeper, 'PUT', '/users/me/blocked/blocked')
const unwanted = await post(blocked, TODOS, { title: 'Unwanted' })
await call(blocked, 'PUT', `${unwanted.url}/shares/keeper`, { role: 'viewer' })
const imports = Object.entries(SAMPLES).map(([format, { file }]) => [
  importer,
  'POST',
  `/users/me/import?format=${format}&timeZone=Europe/Berlin`,
  file,
])
for (const request of imports) await call(...request)
const holder = await createHolder({ sub: 'keeper', exp: now / 1000 + 60 }, { seconds: () => now / 1000 })
await call(await holder.headers(`${BASE}/profile`), 'GET', '/profile')

const exchanges = []
async function record(...request) {
  const { cookie: _, ...exchange } = await call(...request)
  exchanges.push(exchange)
  const next = exchange.headers.link?.match(/<(.+)>/)[1]
  if (next) await record(request[0], 'GET', next)
}

for (const path of [
  '',
  '/trash',
  '/webhooks',
  `/webhooks/${hook.id}/deliveries`,
  '/changes',
  `/changes?since=${cursor}`,
  '/todos?q=ZOË&tag=home',
])
  await record(owner, 'GET', `/users/me${path}`)
for (const sort of ['createdAt', '-updatedAt', 'due', '-priority', 'order'])
  await record(owner, 'GET', `${TODOS}?limit=3&sort=${sort}`)
for (const path of ['/users/me/shared', '/users/me/changes', shared.url]) await record(friend, 'GET', path)
await record(owner, 'GET', `${shared.url}/shares`)
await record({ ...owner, 'if-none-match': etag }, 'GET', shared.url)
await record({ ...owner, 'if-match': '"1"' }, 'PATCH', shared.url, { title: 'Stale' })
await record({ cookie: signIn.cookie.split(';')[0] }, 'GET', '/users/me')
await record(revoked, 'GET', '/profile')
await record(...retried)
await record(owner, 'POST', '/users/me/import', file)
for (const path of ['/todos', '/trash', '/lists', '/invitations', '/blocked', '/people', '/sharing'])
  await record(keeper, 'GET', `/users/me${path}`)
for (const path of [
  `${list.url}/todos?limit=3`,
  `${list.url}/members`,
  `/users/me/changes?since=${memberCursor}`,
])
  await record(member, 'GET', path)
await record(guest, 'GET', '/users/me/shared')
await record(guest, 'POST', '/users/me/invitations/preview', { code })
await record(blocked, 'GET', `${unwanted.url}/shares`)
for (const request of [listAdd, ...imports]) await record(...request)

const save = (name, text) => writeFileSync(join(folder, name), text)
const textOf = async (path, headers = owner) => (await app.request(path, { headers })).text()
mkdirSync(folder, { recursive: true })
save('exchanges.json', JSON.stringify({ settings, now, webhookSecret: hook.secret, exchanges }))
save('export.json', await textOf('/users/me/export'))
save('export-with-lists.json', await textOf('/users/me/export', keeper))
save('openapi.json', await textOf('/openapi.json'))
const tools = await app.request('/mcp', {
  method: 'POST',
  headers: { ...owner, 'content-type': 'application/json', accept: 'application/json, text/event-stream' },
  body: JSON.stringify({ jsonrpc: '2.0', id: 1, method: 'tools/list' }),
})
save('tools.json', JSON.stringify(JSON.parse(/^data: (.+)/m.exec(await tools.text())[1]).result.tools))
await app.close()
// Without comments, and without the lines that only psql understands.
const dump = execFileSync('pg_dump', ['--inserts', '--no-owner', '--no-privileges', DATABASE_URL], {
  encoding: 'utf8',
})
save(
  'database.sql',
  dump
    .replace(/^(--|\\(un)?restrict ).*\n/gm, '')
    .replace(/\n{3,}/g, '\n\n')
    .trimStart(),
)
