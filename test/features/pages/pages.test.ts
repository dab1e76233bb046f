import { expect, test } from 'vitest'
import { outcome } from '../../support/client.ts'
import { sharedServer } from '../../support/server.ts'

const server = await sharedServer()
const mounted = await sharedServer(
  { SIDETRACKED_PUBLIC_URL: 'https://todos.test/app' },
  { database: server.database },
)
const addressesIn = ({ text }) => [...text.matchAll(/(?:src|href)="([^"]+)"/g)].map(([, address]) => address)

test.each(['/', '/docs'])(
  '%s has a strict policy, and loads only files that this server has',
  async (path) => {
    const page = await server.client().get(path)
    const policy = page.headers.get('content-security-policy')
    for (const directive of [
      "default-src 'none'",
      "script-src 'self';",
      "base-uri 'none'",
      "frame-ancestors 'none'",
    ])
      expect(policy).toContain(directive)
    expect(policy).not.toMatch(/unsafe|\*|https?:/)
    expect(page.text).not.toMatch(/<style|<script(?![^>]* src=)/)

    expect(addressesIn(page).length).toBeGreaterThan(1)
    for (const address of addressesIn(page)) {
      expect(address).toMatch(/^\/(?!\/)/)
      expect(outcome(await server.client().get(address))).toBe('200')
    }
  },
)

test.each(['/', '/docs'])("%s names its files under the public address's prefix", async (path) => {
  const [plain, prefixed] = [await server.client().get(path), await mounted.client().get(path)]
  expect(addressesIn(prefixed)).toEqual(addressesIn(plain).map((address) => `/app${address}`))
  expect(prefixed.text).toContain('"/app/assets/')
})

test('a script is cached for good, and compressed only for a client that accepts it', async () => {
  const script = addressesIn(await server.client().get('/')).find((address) => address.endsWith('.js'))
  const get = (encoding) => server.client().get(script, { 'accept-encoding': encoding })
  const gzipped = await get('br, gzip;q=0.5')
  expect(gzipped.headers.get('content-encoding')).toBe('gzip')
  expect(gzipped.headers.get('cache-control')).toContain('immutable')

  for (const encoding of ['identity', 'gzip;q=0', 'gzip; q=0.0, br']) {
    const { headers, text } = await get(encoding)
    expect([headers.get('content-encoding'), text], encoding).toEqual([null, gzipped.text])
  }
})

test('a name that is no built file is not found', async () => {
  for (const name of ['missing.js', '..%2Findex.html', '__proto__'])
    expect(outcome(await server.client().get(`/assets/${name}`))).toBe('404 not_found')
})
