import { existsSync } from 'node:fs'
import { join } from 'node:path'
import { expect, test } from 'vitest'
import { loadConfig } from '../src/config.ts'
import { createFolder } from './support/process.ts'
import { SECRET } from './support/tokens.ts'

const JWKS = {
  SIDETRACKED_JWKS_URL: 'https://id.test/jwks',
  SIDETRACKED_ISSUER: 'https://id.test/',
  SIDETRACKED_AUDIENCE: 'todos',
}

const load = (env) => loadConfig({ SIDETRACKED_SECRET: SECRET, SIDETRACKED_DATA_DIR: createFolder(), ...env })
const secretOf = (config) => Buffer.from(config.providers[0].secrets[0]).toString()
const nameIn = (line) => line.trim().split(':')[0]

/** The names of the settings at fault. */
function faults(env) {
  try {
    load(env)
    return []
  } catch (error) {
    expect(error.message).not.toContain('hunter2')
    return error.message.split('\n').slice(1).map(nameIn)
  }
}

test('a setting that is unset or empty has its default', () => {
  const names = ['HOST', 'PORT', 'DATABASE_URL', 'LOG_LEVEL', 'SIDETRACKED_SECRET_FILE', ...Object.keys(JWKS)]
  for (const env of [{}, Object.fromEntries(names.map((name) => [name, '']))]) {
    expect(load(env)).toMatchObject({
      host: '127.0.0.1',
      port: 3000,
      databaseUrl: undefined,
      publicUrl: undefined,
      corsOrigins: ['*'],
      maxTodos: 100_000,
      logLevel: 'info',
      providers: [
        { jwksUrl: undefined, issuers: undefined, audiences: undefined, clockToleranceSeconds: 30 },
      ],
      warnings: [],
    })
  }
})

test.for([
  ['PORT', '8080', { port: 8080 }],
  ['LOG_LEVEL', 'warn', { logLevel: 'warn' }],
  ['SIDETRACKED_MAX_TODOS', '5', { maxTodos: 5 }],
  ['SIDETRACKED_PUBLIC_URL', 'https://a.test/api/', { publicUrl: 'https://a.test/api' }],
  ['SIDETRACKED_CORS_ORIGINS', 'https://A.test/, app://b', { corsOrigins: ['https://a.test', 'app://b'] }],
  ['SIDETRACKED_ISSUER', 'b, https://A.test/', { providers: [{ issuers: ['b', 'https://A.test/'] }] }],
  ['SIDETRACKED_AUDIENCE', 'a,b', { providers: [{ audiences: ['a', 'b'] }] }],
  ['SIDETRACKED_CLOCK_TOLERANCE', '0', { providers: [{ clockToleranceSeconds: 0 }] }],
])('%s=%s is read', ([name, value, expected]) => {
  expect(load({ [name]: value })).toMatchObject({ ...expected, warnings: [] })
})

test.for([
  ['PORT', '65536'],
  ['PORT', '80a'],
  ['LOG_LEVEL', 'loud'],
  ['DATABASE_URL', 'mysql://user1:hunter2@db.test/todos'],
  ['DATABASE_URL_FILE', 'postgres://user1:hunter2@db.test/todos'],
  ['SIDETRACKED_JWKS_URL', 'id.test/jwks'],
  ['SIDETRACKED_JWKS_URL', 'https://user1:hunter2@id.test/jwks'],
  ['SIDETRACKED_ISSUER', ''],
  ['SIDETRACKED_ISSUER', ','],
  ['SIDETRACKED_AUDIENCE', ''],
  ['SIDETRACKED_AUDIENCE', 'todos,*'],
  ['SIDETRACKED_CLOCK_TOLERANCE', '-1'],
  ['SIDETRACKED_PUBLIC_URL', 'https://a.test/?x'],
  ['SIDETRACKED_CORS_ORIGINS', 'https://a.test/app'],
  ['SIDETRACKED_MAX_TODOS', '0'],
])('beside public keys, %s=%s is a fault', ([name, value]) => {
  expect(faults({ ...JWKS, [name]: value })).toEqual([name])
})

test('all faults are reported together, before anything is written', () => {
  const dataDir = join(createFolder(), 'data')
  const env = { PORT: 'x', LOG_LEVEL: 'x', SIDETRACKED_CLOCK_TOLERANCE: 'x' }
  const named = faults({ ...env, SIDETRACKED_SECRET: '', SIDETRACKED_DATA_DIR: dataDir })
  expect(named.sort()).toEqual(Object.keys(env).sort())
  expect(existsSync(dataDir)).toBe(false)
})

test.for([
  ['SIDETRACKED_SECERT', 'x', 1],
  ['SIDETRACKED_SECRET', 'x'.repeat(31), 1],
  ['SIDETRACKED_SECRET', 'é'.repeat(16), 0],
  ['SIDETRACKED_ISSUER', '*', 1],
  ['SIDETRACKED_AUDIENCE', '*', 1],
  ['SIDETRACKED_AUDIENCE', `\${APP_NAME}`, 1],
  ['SIDETRACKED_JWKS_URL', 'http://id.test/jwks', 1],
  ['SIDETRACKED_JWKS_URL', 'http://[::1]/jwks', 0],
])('%s=%s gets %i warnings', ([name, value, count]) => {
  expect(load({ ...JWKS, [name]: value }).warnings.map(nameIn)).toEqual(Array(count).fill(name))
})

test.for([
  [{}, true],
  [{ HOST: 'localhost', NODE_ENV: 'development' }, true],
  [{ HOST: '::1' }, true],
  [{ HOST: '0.0.0.0' }, false],
  [{ HOST: '127.0.0.1.a.test' }, false],
  [{ NODE_ENV: 'production' }, false],
  [{ NODE_ENV: 'Production ' }, false],
])('with %j, a short or missing secret is allowed: %s', ([env, isLocal]) => {
  for (const secret of ['', 'hunter2']) {
    expect(faults({ ...env, SIDETRACKED_SECRET: secret })).toEqual(isLocal ? [] : ['SIDETRACKED_SECRET'])
  }
})

test('a secret is generated once for each data folder, and only when there are no other keys', () => {
  const env = { SIDETRACKED_SECRET: '', SIDETRACKED_DATA_DIR: createFolder() }
  expect(secretOf(load(env))).toBe(secretOf(load(env)))
  expect(secretOf(load(env))).not.toBe(secretOf(load({ SIDETRACKED_SECRET: '' })))
  expect(load({ ...env, ...JWKS }).providers[0].secrets).toEqual([])
})

test.for([
  ['no line ending', (text) => text],
  ['a line ending', (text) => `${text}\n`],
  ['a byte-order mark and CRLF', (text) => `\ufeff${text}\r\n`],
  ['UTF-16LE', (text) => Buffer.from(`\ufeff${text}\r\n`, 'utf16le')],
  ['UTF-16BE', (text) => Buffer.from(`\ufeff${text}\r\n`, 'utf16le').swap16()],
])('a _FILE setting reads a file saved with %s', ([, save]) => {
  const [secret, url] = [`${SECRET} é`, 'postgres://db.test/todos']
  const folder = createFolder({ secret: save(secret), url: save(url) })
  const config = load({
    SIDETRACKED_SECRET: '',
    SIDETRACKED_SECRET_FILE: join(folder, 'secret'),
    DATABASE_URL_FILE: join(folder, 'url'),
  })
  expect([secretOf(config), config.databaseUrl, config.warnings]).toEqual([secret, url, []])
})

test('a secret file that is unusable, or set beside the secret, is a fault', () => {
  const files = { empty: '\n', binary: Buffer.from([0xc3, 0x28]), huge: 'x'.repeat(2 ** 20 + 1) }
  const folder = createFolder({ ...files, good: SECRET })
  for (const name of [...Object.keys(files), 'missing', '.']) {
    const env = { SIDETRACKED_SECRET: '', SIDETRACKED_SECRET_FILE: join(folder, name) }
    expect(faults(env)).toEqual(['SIDETRACKED_SECRET_FILE'])
  }
  expect(faults({ SIDETRACKED_SECRET_FILE: join(folder, 'good') })).toEqual(['SIDETRACKED_SECRET'])
})

test.for([' \n', '\n\n', '\n  '])('a secret file that ends in %j gets a warning', (ending) => {
  const path = join(createFolder({ secret: SECRET + ending }), 'secret')
  const { warnings } = load({ SIDETRACKED_SECRET: '', SIDETRACKED_SECRET_FILE: path })
  expect(warnings).toEqual([expect.stringMatching(/^SIDETRACKED_SECRET_FILE: .* a space or a blank line/)])
})
