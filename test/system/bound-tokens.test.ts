import { hash, X509Certificate } from 'node:crypto'
import { Agent, request } from 'undici'
import { expect, test } from 'vitest'
import { createClient, outcome } from '../support/client.ts'
import { createHolder } from '../support/dpop.ts'
import { TLS } from '../support/tls.ts'
import { sign } from '../support/tokens.ts'
import { createDatabase, startInstance } from './support/instances.ts'
import { freePort, startNginx, startRedis } from './support/programs.ts'

const claims = () => ({ sub: 'user1', exp: Date.now() / 1000 + 600 })

test("nginx passes on a client's certificate and URL, and drops a header that the client wrote", async () => {
  const instance = await startInstance((await createDatabase()).url, {
    SIDETRACKED_TRUSTED_PROXIES: '127.0.0.1',
    SIDETRACKED_CLIENT_CERT: 'Client-Cert',
  })
  const [port, { port: inner }] = [await freePort(), new URL(instance.url)]
  await startNginx(
    port,
    [inner, inner],
    ' ssl; ssl_certificate certificate.pem; ssl_certificate_key key.pem; ssl_verify_client optional_no_ca;',
  )
  const url = `https://127.0.0.1:${port}/profile`
  async function ask(headers, certificate = {}) {
    const dispatcher = new Agent({ connect: { ca: TLS.cert, ...certificate } })
    const { statusCode, body } = await request(url, { dispatcher, headers })
    return outcome({ status: statusCode, body: await body.json().finally(() => dispatcher.close()) })
  }

  const cnf = { 'x5t#S256': hash('sha256', new X509Certificate(TLS.cert).raw, 'base64url') }
  const bound = { authorization: `Bearer ${await sign({ ...claims(), cnf })}` }
  expect([
    await ask(bound, TLS),
    await ask(bound),
    await ask({ ...bound, 'client-cert': encodeURIComponent(TLS.cert) }),
  ]).toEqual(['200', '401 proof_invalid', '401 proof_invalid'])
  expect(await ask(await (await createHolder(claims())).headers(url))).toBe('200')
})

test('Redis remembers a proof through a restart of the server, and without Redis none passes', async () => {
  const [database, redis] = [await createDatabase(), await startRedis()]
  const start = () =>
    startInstance(database.url, { REDIS_URL: redis.url, SIDETRACKED_PUBLIC_URL: 'https://todos.test' })
  const { headers } = await createHolder(claims())
  const ask = async ({ url }, sent) => outcome(await createClient(url).get('/profile', sent))
  const [first, sent] = [await start(), await headers('https://todos.test/profile')]
  expect(await ask(first, sent)).toBe('200')
  await first.stop()

  const second = await start()
  expect(await ask(second, sent)).toBe('401 proof_invalid')
  redis.signal('SIGKILL')
  await redis.closed
  expect(await ask(second, await headers('https://todos.test/profile'))).toBe('503 database_unavailable')
  expect(await ask(second, { authorization: `Bearer ${await sign(claims())}` })).toBe('200')
})
