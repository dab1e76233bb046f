// A secret of the operator's, set beside an identity provider.
import { expect, test } from 'vitest'
import { loadConfig } from '../../../src/index.ts'
import { outcome } from '../../support/client.ts'
import { startKeyServer } from '../../support/key-server.ts'
import { runInProcess } from '../../support/process.ts'
import { startServer } from '../../support/server.ts'
import { createSigningKey, SECRET, sign } from '../../support/tokens.ts'

const key = await createSigningKey()
const BOTH = {
  SIDETRACKED_ISSUER: 'https://id.test',
  SIDETRACKED_AUDIENCE: 'todos',
  SIDETRACKED_SECRET: SECRET,
}

async function startProvider() {
  const { url, jwksUrl, documents } = await startKeyServer([key.jwk])
  documents['/.well-known/openid-configuration'] = { issuer: url, jwks_uri: jwksUrl }
  return { SIDETRACKED_ISSUER: url, SIDETRACKED_AUDIENCE: 'todos' }
}

test("following the advice of token admits its tokens and the provider's", async () => {
  const provider = await startProvider()
  const { stderr } = await runInProcess(['token'], { env: provider })
  expect(stderr).toMatch(/SIDETRACKED_SECRET.*SIDETRACKED_JWKS_URL to discover.*pose as any/)

  const env = { ...provider, SIDETRACKED_SECRET: SECRET, SIDETRACKED_JWKS_URL: 'discover' }
  const minted = await runInProcess(['token'], { env })
  expect(minted.stderr).toBe('')
  const server = await startServer(env)
  const theirs = await key.sign(server.claims({ iss: provider.SIDETRACKED_ISSUER, aud: 'todos' }))
  for (const token of [minted.stdout.trim(), theirs])
    expect(outcome(await server.client(token).get('/profile'))).toBe('200')
})

test('explain gives the same advice for an HS256 token', async () => {
  const env = await startProvider()
  const { stdout } = await runInProcess(['explain', await sign({ sub: 'user1' })], { env })
  expect(stdout).toMatch(/^Fix: .*SIDETRACKED_JWKS_URL to discover.*pose as any/m)
})

test('a secret that turns discovery off is named, unless the settings say that it is meant', () => {
  expect(loadConfig(BOTH).warnings).toEqual([
    expect.stringMatching(/^SIDETRACKED_ISSUER: .*discovery is off.*SIDETRACKED_JWKS_URL to discover/),
  ])
  expect(loadConfig({ ...BOTH, SIDETRACKED_ISSUER: 'my-app' }).warnings).toEqual([])
  expect(loadConfig({ ...BOTH, SIDETRACKED_JWKS_URL: 'none', SIDETRACKED_AUDIENCE: '' })).toMatchObject({
    warnings: [],
    providers: [{ jwksUrl: undefined, discoveryIssuer: undefined }],
  })
})

test.for([
  [{ SIDETRACKED_JWKS_URL: 'discover', SIDETRACKED_AUDIENCE: '' }, /SIDETRACKED_AUDIENCE: is needed/],
  [{ SIDETRACKED_JWKS_URL: 'discover', SIDETRACKED_ISSUER: 'my-app' }, /SIDETRACKED_ISSUER: must start/],
  [{ SIDETRACKED_JWKS_URL: 'none', SIDETRACKED_SECRET: '' }, /SIDETRACKED_JWKS_URL: none leaves no/],
])('%j stops start-up', ([env, message]) => {
  expect(() => loadConfig({ ...BOTH, ...env })).toThrow(message)
})
