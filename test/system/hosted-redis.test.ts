import { once } from 'node:events'
import { connect, createServer } from 'node:net'
import { createServer as createTlsServer } from 'node:tls'
import { Redis } from 'ioredis'
import { expect, onTestFinished, test } from 'vitest'
import { outcome } from '../support/client.ts'
import { createHolder } from '../support/dpop.ts'
import { runCli } from '../support/process.ts'
import { startServer } from '../support/server.ts'
import { CERTIFICATE_FILE, TLS } from '../support/tls.ts'
import { SECRET } from '../support/tokens.ts'
import { createDatabase } from './support/instances.ts'
import { freePort, startRedis } from './support/programs.ts'

async function command({ url }, name, ...args) {
  const client = new Redis(url)
  await client.call(name, ...args).finally(() => client.disconnect())
}

function forward(client, port) {
  const upstream = connect(port, '127.0.0.1').on('error', () => {})
  client.on('error', () => {}).on('close', () => upstream.destroy())
  client.pipe(upstream).pipe(client)
}

async function portOf(server) {
  await once(server.listen(0, '127.0.0.1'), 'listening')
  onTestFinished(() => void server.close())
  return server.address().port
}

async function doctor(env) {
  const settings = { DATABASE_URL: (await createDatabase()).url, SIDETRACKED_SECRET: SECRET, PORT: '0' }
  return (await runCli(['doctor'], { env: { ...settings, ...env } })).stdout
}

test.for(['0', '6000'])('DPoP follows a failover behind one address (rate limit: %s)', async (limit) => {
  const [first, second] = [await startRedis(), await startRedis()]
  let primary = first
  const port = await portOf(createServer((client) => forward(client, primary.port)))
  const server = await startServer({ REDIS_URL: `redis://127.0.0.1:${port}`, SIDETRACKED_RATE_LIMIT: limit })
  const { headers } = await createHolder(server.claims(), server.clock)
  const ask = async () =>
    outcome(await server.client().get('/profile', await headers(`${server.url}/profile`)))
  await expect.poll(ask).toBe('200')

  primary = second
  await command(first, 'replicaof', '127.0.0.1', second.port)
  await expect.poll(ask, { timeout: 5000 }).toBe('200')
})

test.for(['rediss', 'REDISS'])(
  '%s:// names the host in the handshake, by which services route',
  async (scheme) => {
    const redis = await startRedis()
    const front = createTlsServer(TLS, (client) =>
      client.servername === 'localhost' ? forward(client, redis.port) : client.destroy(),
    )
    const env = {
      REDIS_URL: `${scheme}://localhost:${await portOf(front)}`,
      NODE_EXTRA_CA_CERTS: CERTIFICATE_FILE,
    }
    expect(await doctor(env)).toMatch(/^ok .*Redis/m)
  },
)

test.for([
  ['a replica', async () => ['replicaof', '127.0.0.1', await freePort()], /READONLY.*primary/],
  ['a password', () => ['config', 'set', 'requirepass', 'hunter2'], /NOAUTH.*password/],
  ['no right to scripts', () => ['acl', 'setuser', 'default', '-@scripting'], /NOPERM.*EVAL/],
  [
    'eviction',
    () => ['config', 'set', 'maxmemory', '100mb', 'maxmemory-policy', 'volatile-lru'],
    /volatile-lru.*noeviction/,
  ],
])('doctor names %s, and the fix', async ([, change, line]) => {
  const redis = await startRedis()
  await command(redis, ...(await change()))
  expect(await doctor({ REDIS_URL: redis.url })).toMatch(new RegExp(`^warn .*${line.source}`, 'm'))
})
