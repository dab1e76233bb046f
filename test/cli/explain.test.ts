import { generateKeyPairSync } from 'node:crypto'
import { EncryptJWT } from 'jose'
import { expect, test } from 'vitest'
import { outcome } from '../support/client.ts'
import { startKeyServer } from '../support/key-server.ts'
import { runCli, runInProcess } from '../support/process.ts'
import { startServer } from '../support/server.ts'
import { base64url, createSigningKey, SECRET, sign } from '../support/tokens.ts'

const ISSUER = 'https://issuer.test'
const BASE64_SECRET = Buffer.from(SECRET).toString('base64')
const SETTINGS = { SIDETRACKED_SECRET: SECRET, SIDETRACKED_ISSUER: ISSUER, SIDETRACKED_AUDIENCE: 'todos-api' }
const [published, unpublished] = [await createSigningKey(), await createSigningKey('ES256', 'retired')]

const ed448 = { ...generateKeyPairSync('ed448').publicKey.export({ format: 'jwk' }), kid: 'ed448' }

const inSeconds = (seconds) => Math.floor(Date.now() / 1000) + seconds
const claims = (more = {}) => ({ iss: ISSUER, aud: 'todos-api', sub: 'user1', exp: inSeconds(3600), ...more })
const signed =
  (more = {}, header = {}) =>
  () =>
    sign(claims(more), header)
const keysAt = (url) => ({ SIDETRACKED_SECRET: '', SIDETRACKED_JWKS_URL: url })

test.for([
  {
    name: 'a wrong secret',
    token: () => sign(claims(), {}, 'not the secret that the server was given'),
    answer: '401 signature_invalid',
    cause: 'another secret',
    fix: 'Wrong secret: set SIDETRACKED_SECRET',
  },
  {
    name: 'a base64 secret',
    env: () => ({ SIDETRACKED_SECRET: BASE64_SECRET }),
    token: signed(),
    answer: '401 signature_invalid',
    cause: 'signature does not match',
    fix: 'set SIDETRACKED_SECRET_ENCODING to base64',
  },
  {
    name: 'a trailing slash',
    token: signed({ iss: `${ISSUER}/` }),
    answer: '401 issuer_mismatch',
    cause: 'compared exactly',
    fix: `trailing slash: set SIDETRACKED_ISSUER to "${ISSUER}/"`,
  },
  {
    name: 'a wrong audience',
    token: signed({ aud: 'mail' }),
    answer: '401 audience_mismatch',
    cause: 'meant for "mail"',
    fix: 'add it to SIDETRACKED_AUDIENCE',
  },
  {
    name: 'an absent audience',
    token: signed({ aud: undefined }),
    answer: '401 audience_mismatch',
    cause: 'names no audience',
    fix: 'add an audience, or set SIDETRACKED_AUDIENCE_CLAIM',
  },
  {
    name: 'an ID token',
    token: signed({ aud: 'web', nonce: 'n' }),
    answer: '401 audience_mismatch',
    cause: 'looks like an ID token',
    fix: 'send access_token, not id_token',
  },
  {
    name: 'an opaque token',
    token: () => '-8xLOxBtZp8kq2vYtGm41',
    answer: '401 token_malformed',
    cause: 'opaque',
    fix: 'change what the client asks for',
  },
  {
    name: 'an encrypted token',
    token: () =>
      new EncryptJWT(claims()).setProtectedHeader({ alg: 'dir', enc: 'A256GCM' }).encrypt(new Uint8Array(32)),
    answer: '401 token_malformed',
    cause: 'encrypted',
    fix: 'what the provider issues',
  },
  {
    name: 'a Graph token',
    token: signed({ aud: '00000003-0000-0000-c000-000000000000' }, { nonce: 'n' }),
    answer: '401 token_type_invalid',
    cause: 'Microsoft Graph',
    fix: 'ask for api://',
  },
  {
    name: 'expiry',
    token: signed({ exp: inSeconds(-3.5 * 3600) }),
    answer: '401 token_expired',
    cause: 'expired 3 hours ago',
    fix: 'SIDETRACKED_CLOCK_TOLERANCE',
  },
  {
    name: 'clock skew',
    token: () => sign(claims({ iat: inSeconds(659) })),
    answer: '401 token_not_yet_valid',
    cause: '10 minutes in the future',
    fix: 'Clock skew',
  },
  {
    name: 'an unknown key id',
    env: ({ jwksUrl }) => keysAt(jwksUrl),
    token: () => unpublished.sign(claims()),
    answer: '401 key_not_found',
    cause: 'with the id "retired"',
    fix: 'check SIDETRACKED_JWKS_URL',
  },
  {
    name: 'an Ed448 key',
    env: ({ jwksUrl }) => keysAt(jwksUrl),
    token: () => `${base64url({ alg: 'EdDSA', kid: 'ed448' })}.${base64url(claims())}.c2lnbmF0dXJl`,
    answer: '401 key_not_found',
    cause: 'unsupported kind "Ed448"',
    fix: 'Have the provider sign with',
  },
  {
    name: 'unreachable keys',
    env: ({ url }) => keysAt(`${url}/missing`),
    token: () => published.sign(claims()),
    answer: '503 keys_unavailable',
    cause: 'cannot be fetched',
    fix: /404.*Check SIDETRACKED_JWKS_URL/,
  },
  {
    name: 'a missing scope',
    env: () => ({ SIDETRACKED_READ_SCOPE: 'todos:read' }),
    token: signed(),
    answer: '403 insufficient_scope',
    cause: '"todos:read"',
    fix: 'SIDETRACKED_READ_SCOPE',
  },
])('explain names the cause and the fix of $name, and agrees with the server', async (row) => {
  const env = { ...SETTINGS, ...row.env?.(await startKeyServer([published.jwk, ed448])) }
  const token = await row.token()
  const { code, stdout, stderr } = await runInProcess(['explain', token], { env })
  const server = await startServer(env)
  const field = (name) => stdout.match(new RegExp(`^${name}: +(.+)$`, 'm'))?.[1]
  expect(code).toBe(1)
  expect(field('Refused')).toBe(row.answer)
  expect(field('Cause')).toMatch(row.cause)
  expect(field('Fix')).toMatch(row.fix)

  const response = await server.client(token).get('/users/me/todos')
  expect(outcome(response)).toBe(row.answer)
  expect(response.text).not.toMatch(/SIDETRACKED_|todos-api/)
  const everything = stdout + stderr + response.text + JSON.stringify(server.logs)
  for (const hidden of [SECRET, BASE64_SECRET, token.split('.').at(-1)])
    expect(everything).not.toContain(hidden)
})

test.for([
  ['a line', (token) => `${token}\n`],
  ['a whole header', (token) => `\ufeffAuthorization: Bearer ${token}\r\n`],
  ['quoted lines', (token) => `“${token.replace(/.{40}/g, '$&\r\n')}”`],
  ['UTF-16', (token) => Buffer.from(`\ufeff${token}\r\n`, 'utf16le')],
  ['big-endian UTF-16', (token) => Buffer.from(`\ufeff${token}\r\n`, 'utf16le').swap16()],
])('a good token passes when stdin holds it as %s', async ([, save]) => {
  const token = await sign(claims())
  const { code, stdout, stderr } = await runCli(['explain'], {
    env: { ...SETTINGS, SIDETRACKED_JWKS_URL: 'none' },
    input: save(token),
  })
  expect({ code, stderr }).toEqual({ code: 0, stderr: '' })
  expect(stdout).toContain('passes, as the user "user1"')
  expect(stdout).not.toContain(token.split('.').at(-1))
})

test('every failing check is shown, with what was expected and with times as dates', async () => {
  const token = await sign(claims({ aud: 'mail', exp: 1_700_000_000 }))
  const { stdout } = await runInProcess(['explain', token], { env: SETTINGS })
  expect(stdout).toMatch(/^FAIL +audience +"mail"; expected \["todos-api"\]$/m)
  expect(stdout).toMatch(/^FAIL +expiry +1700000000 \(2023-11-14T22:13:20Z\); expected "exp" after/m)
})

test.for([
  ['no input', '', 'Give a token'],
  ['endless input', 'a'.repeat(200_000), '32 KB at most'],
])('%s is refused in one line', async ([, input, reason]) => {
  const result = await runCli(['explain'], { env: SETTINGS, input })
  expect(result).toMatchObject({ code: 1, stdout: '', stderr: expect.stringMatching(`^.*${reason}.*\n$`) })
})
