// Stand-ins for hosted databases, in front of a real one.
import { once } from 'node:events'
import { connect, createServer } from 'node:net'
import { TLSSocket } from 'node:tls'
import { expect, onTestFinished, test } from 'vitest'
import { createMigratedDatabase } from '../../support/database.ts'
import { runInProcess } from '../../support/process.ts'
import { CERTIFICATE_FILE, TLS } from '../../support/tls.ts'

/** `greet` gets a client's first bytes, and calls `pass` with the stream that goes on to the database. */
async function startFront(host, greet) {
  const database = await createMigratedDatabase()
  onTestFinished(database.drop)
  const target = new URL(database.url)
  function pass(client, first = '') {
    const upstream = connect(Number(target.port || 5432), target.hostname).on('error', () => {})
    upstream.write(first)
    client.on('error', () => {}).on('close', () => upstream.destroy())
    client.pipe(upstream).pipe(client)
  }
  const server = createServer((socket) =>
    socket.on('error', () => {}).once('data', (bytes) => greet(socket, bytes, pass)),
  )
  await once(server.listen(0, host), 'listening')
  onTestFinished(() => void server.close())
  const url = Object.assign(new URL(target), { host: `${host}:${server.address().port}`, search: '' })
  return (query = '') => runInProcess(['migrate'], { env: { DATABASE_URL: url.href + query } })
}

function likeRdsProxy(socket, bytes, pass) {
  const names = bytes
    .subarray(8)
    .toString()
    .split('\0')
    .filter((text, index) => text && index % 2 === 0)
  const refused = names.find(
    (name) => !['user', 'database', 'application_name', 'client_encoding'].includes(name),
  )
  if (!refused) return pass(socket, bytes)
  const what = refused === 'options' ? 'command-line options' : `the option ${refused}`
  const fields = Buffer.from(
    `SFATAL\0C0A000\0MFeature not supported: RDS Proxy currently doesn’t support ${what}.\0\0`,
  )
  const head = Buffer.from('E0000')
  head.writeInt32BE(fields.length + 4, 1)
  socket.end(Buffer.concat([head, fields]))
}

test('a proxy that refuses settings at connection is sent none, and those of DATABASE_URL are named', async () => {
  const migrate = await startFront('127.0.0.1', likeRdsProxy)
  expect(await migrate()).toMatchObject({ code: 0, stderr: '' })
  for (const query of ['?statement_timeout=5000', '?options=-c%20search_path%3Dpublic'])
    expect((await migrate(query)).stderr).toMatch(/remove .* from DATABASE_URL.*alter role/)
})

test('a certificate that lacks the address is refused, with settings that then work', async () => {
  const migrate = await startFront('127.0.0.2', (socket, _, pass) => {
    socket.write('S')
    pass(new TLSSocket(socket, { isServer: true, ...TLS }))
  })
  const authority = `sslrootcert=${CERTIFICATE_FILE}`
  const { code, stderr } = await migrate(`?sslmode=verify-ca&${authority}`)
  const fix = 'sslmode=verify-ca&uselibpqcompat=true'
  expect([code, stderr]).toEqual([1, expect.stringContaining(fix)])
  expect(await migrate(`?${fix}&${authority}`)).toMatchObject({ code: 0, stderr: '' })
  expect((await migrate(`?${fix}`)).stderr).toMatch(/add sslrootcert=/)
})
