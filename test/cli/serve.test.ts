import { once } from 'node:events'
import { readFileSync, statSync } from 'node:fs'
import { request } from 'node:http'
import { join } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import { expect, onTestFinished, test } from 'vitest'
import { createClient } from '../support/client.ts'
import { createMigratedDatabase } from '../support/database.ts'
import { startKeyServer } from '../support/key-server.ts'
import { createFolder, createSeededFolder, runCli, runInProcess, serveCli } from '../support/process.ts'
import { startTcpProxy } from '../support/tcp-proxy.ts'
import { SECRET, sign } from '../support/tokens.ts'

async function settings() {
  const database = await createMigratedDatabase()
  onTestFinished(async () => void (await database.drop()))
  return { DATABASE_URL: database.url, SIDETRACKED_SECRET: SECRET }
}

const oneLine = (pattern) => ({ code: 1, stderr: expect.stringMatching(new RegExp(`^${pattern}.*\\.\\n$`)) })

test('with no settings it serves, admits no second server, and its data outlives a restart and kill -9', async () => {
  const cwd = createFolder()
  const first = await serveCli({ cwd })
  await expect.poll(() => first.output.stderr).toContain(`Sidetracked is running at ${first.url}`)
  expect(first.output.stderr).toContain('TOKEN=$(npx sidetracked token)')
  const secretPath = join(cwd, 'data', 'secret')
  expect(statSync(secretPath).mode & 0o777).toBe(0o600)

  const token = (await runCli(['token'], { cwd })).stdout.trim()
  const as = (server) => createClient(server.url, token)
  // The request that the welcome text suggests.
  const created = await as(first).request('POST', '/users/me/todos', {
    body: new URLSearchParams('title=Hello'),
  })
  expect(created).toMatchObject({ status: 201, body: { title: 'Hello' } })

  const rival = await runCli([], { cwd, env: { PORT: '0' } })
  expect(rival).toMatchObject(oneLine('Another Sidetracked server already uses'))
  expect(await runInProcess(['migrate'], { cwd })).toMatchObject({ code: 0 })
  await as(first).addTodo({ title: 'Before the stop' })
  expect(await first.stop('SIGINT')).toMatchObject({ code: 0 })

  const second = await serveCli({ cwd })
  await as(second).addTodo({ title: 'Before the kill' })
  await second.stop('SIGKILL')

  const third = await serveCli({ cwd })
  const titles = (await as(third).all('/users/me/todos')).map(({ title }) => title)
  expect(titles.sort()).toEqual(['Before the kill', 'Before the stop', 'Hello'])
  await as(third).get(`/profile?access_token=${token}`)
  expect(await third.stop()).toMatchObject({ code: 0 })

  const printed = JSON.stringify([first.output, rival, second.output, third.output])
  expect(printed).not.toContain(readFileSync(secretPath, 'utf8').trim())
  expect(printed).not.toContain(token.split('.')[2])
  expect(printed).not.toContain('postgres://')
})

test.each(['1', '2'])('a port in use gets one sentence, with %s workers', async (workers) => {
  const env = await settings()
  const { port } = new URL((await startKeyServer()).url)
  const second = await runCli(['serve', '--port', port], {
    env: { ...env, PORT: '0', SIDETRACKED_WORKERS: workers },
  })
  expect(second).toMatchObject(oneLine(`Port ${port} is already in use`))
})

test('a database that is down at the start gets one sentence, without its password', async () => {
  const env = await settings()
  const proxy = await startTcpProxy(env.DATABASE_URL)
  proxy.refuse()
  const url = Object.assign(new URL(proxy.url), { password: 'hunter2' }).href
  const result = await runCli(['serve'], { env: { ...env, PORT: '0', DATABASE_URL: url } })
  expect(result).toMatchObject(oneLine('Cannot connect to the database'))
  expect(JSON.stringify(result)).not.toContain('hunter2')
})

const adasToken = () => sign({ sub: 'user1', exp: Math.floor(Date.now() / 1000) + 600 })

/** A server that has had SIGTERM while `upload` is half sent. */
async function stopDuringUpload(env = {}) {
  const server = await serveCli({ env: { ...(await settings()), NODE_ENV: 'production', ...env } })
  const upload = request(`${server.url}/users/me/todos`, {
    method: 'POST',
    headers: {
      authorization: `Bearer ${await adasToken()}`,
      'content-type': 'application/json',
      expect: '100-continue',
    },
  })
  await once(
    upload.on('error', () => {}),
    'continue',
  )
  upload.write('{"title":')
  void server.stop()
  await expect.poll(() => server.output.stdout).toContain('"stopping"')
  return { server, upload }
}

test('SIGTERM turns /ready to 503, finishes a request whose body is half sent, and exits 0', async () => {
  const { server, upload } = await stopDuringUpload()
  const ready = await createClient(server.url).get('/ready')
  expect(ready).toMatchObject({ status: 503, body: { ready: false, database: 'ok' } })
  expect(ready.headers.get('connection')).toBe('close')
  const [response] = await once(upload.end('"Late"}'), 'response')
  expect(response.resume().statusCode).toBe(201)
  expect(await server.exited).toMatchObject({ code: 0, stderr: '' })
})

test('a request that never ends is cut off at the drain limit', async () => {
  const { server, upload } = await stopDuringUpload({ SIDETRACKED_SHUTDOWN_TIMEOUT: '1' })
  expect(await once(upload, 'error')).toMatchObject([{ code: 'ECONNRESET' }])
  expect(await server.exited).toMatchObject({ code: 0, stderr: '' })
})

test('a second signal exits without draining', async () => {
  const { server } = await stopDuringUpload({ SIDETRACKED_SHUTDOWN_TIMEOUT: '3600' })
  // Sooner, it would count as an echo of the first.
  await sleep(100)
  expect(await server.stop()).toMatchObject({ code: 1 })
})

test('workers share the embedded database, sum their metrics, are replaced, and stop with 0', async () => {
  const server = await serveCli({
    cwd: createSeededFolder(),
    env: { SIDETRACKED_SECRET: SECRET, SIDETRACKED_WORKERS: '2', SIDETRACKED_METRICS_PORT: '0' },
  })
  const logged = (message) =>
    server.output.stdout
      .split('\n')
      .slice(0, -1)
      .map((line) => JSON.parse(line))
      .filter(({ msg }) => msg === message)
  const workers = () => [...new Set(logged('request').map(({ pid }) => pid))]
  const user1 = createClient(server.url, await adasToken())
  // Each new connection goes to the next worker.
  const alone = { connection: 'close' }

  for (const title of 'abcd') await user1.post('/users/me/todos', { title }, alone)
  await expect.poll(workers).toHaveLength(2)
  const metrics = await createClient(logged('serving metrics')[0].url).get('')
  expect(metrics.text).toContain('{method="POST",route="/users/{id}/todos",status="201"} 4\n')

  const [victim] = workers()
  process.kill(victim, 'SIGKILL')
  await expect.poll(() => logged('a worker died; replacing it')).toMatchObject([{ worker: victim }])
  while (workers().length < 3) {
    expect((await user1.get('/users/me/todos', alone)).body).toHaveLength(4)
    await sleep(50)
  }

  expect(await server.stop()).toMatchObject({ code: 0 })
  for (const pid of workers()) expect(() => process.kill(pid, 0)).toThrow('ESRCH')
})
