import { expect, test } from 'vitest'
import { createClient, outcome } from '../support/client.ts'
import { openEvents } from '../support/events.ts'
import { createDatabase, startInstance, userAt } from './support/instances.ts'
import { startLoad } from './support/load.ts'
import { freePort, startNginx } from './support/programs.ts'

const TRUSTING = { SIDETRACKED_TRUSTED_PROXIES: '127.0.0.1' }

async function startSite(env, prefix = '') {
  const database = await createDatabase()
  const port = await freePort()
  const url = `http://127.0.0.1:${port}${prefix}`
  const start = (PORT = '0') =>
    startInstance(database.url, { PORT, ...(prefix && { SIDETRACKED_PUBLIC_URL: url }), ...env })
  const instances = await Promise.all([start(), start()])
  const ports = instances.map((instance) => new URL(instance.url).port)
  return { url, start, instances, ports, nginx: await startNginx(port, ports) }
}

test('a rolling restart under a mount prefix fails no request', async () => {
  const env = { ...TRUSTING, SIDETRACKED_SHUTDOWN_DELAY: '2' }
  const { url, start, instances, ports, nginx } = await startSite(env, '/api')
  const user = await userAt(url)
  // A reload closes nginx's idle client connections, which would race with a client that never retries.
  const load = startLoad([user], { connection: 'close' })
  await load.progress()

  for (const [index, instance] of instances.entries()) {
    const exited = instance.stop()
    await expect.poll(async () => (await createClient(instance.url).get('/ready')).status).toBe(503)
    await nginx.reload(ports[index])
    expect((await exited).code).toBe(0)
    // Listed again while its port is still closed, so that nginx has to pass over it.
    await nginx.reload()
    await load.progress()
    await start(ports[index])
    await nginx.reload()
    await load.progress()
  }

  await load.expectNothingLost()
  expect(load.outcomes()).toEqual(['201'])
  const todo = await user.addTodo()
  expect(todo.url).toBe(`${url}/users/${user.id}/todos/${todo.id}`)
  expect((await user.get(todo.url)).body).toEqual(todo)
})

test.for([
  ['count from a trusted proxy', TRUSTING, (url) => url],
  ['are ignored from any other', {}, () => 'http://127.0.0.1'],
])('forwarded headers %s', async ([, env, originFor]) => {
  const { url } = await startSite(env)
  const user = await userAt(url)
  const claimed = { 'x-forwarded-host': 'other.test', 'x-forwarded-proto': 'https' }
  const { body } = await user.post('/users/me/todos', { title: 'A todo' }, claimed)
  expect(new URL(body.url).origin).toBe(originFor(url))
})

test('event streams, a 32 KB token and a large import pass through', async () => {
  const site = await startSite(TRUSTING)
  const user = await userAt(site.url, { groups: 'g'.repeat(23_870) })
  expect(user.token.length).toBeGreaterThan(31_900)

  const stream = await openEvents(site, user)
  await stream.nextData()
  const todo = await user.addTodo()
  expect((await stream.nextData()).data.todos).toEqual([todo])
  stream.close()

  const notes = 'n'.repeat(16_000)
  const todos = Array.from({ length: 500 }, () => ({ id: crypto.randomUUID(), title: 'Imported', notes }))
  const imported = await user.post('/users/me/import', { format: 'sidetracked', version: 1, todos })
  expect([outcome(imported), imported.body?.imported]).toEqual(['200', 500])
  expect((await user.get('/users/me/export')).body.todos).toHaveLength(501)
})

test('long echoes and gzip in the http block break nothing', async () => {
  const user = await userAt((await startSite(TRUSTING)).url)
  const q = '名'.repeat(1000)
  const [todo] = [await user.addTodo({ title: q }), await user.addTodo({ title: q })]
  const headers = { origin: 'https://app.test', 'access-control-request-headers': 'a'.repeat(5000) }
  for (let count = 0; count < 2; count++) {
    expect((await user.request('OPTIONS', todo.url, { headers })).status).toBe(431)
    expect(await user.all(`/users/me/todos?limit=1&q=${encodeURIComponent(q)}`)).toHaveLength(2)
  }
  expect((await user.get(todo.url, { 'accept-encoding': 'gzip' })).headers.get('etag')).toBe('"1"')
})
