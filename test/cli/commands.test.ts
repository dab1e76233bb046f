import { existsSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { jwtVerify } from 'jose'
import { expect, test } from 'vitest'
import { createFolder, runCli, runInProcess } from '../support/process.ts'
import { SECRET } from '../support/tokens.ts'

const env = { SIDETRACKED_SECRET: SECRET }

async function mint(args, options = { env }) {
  const { code, stdout, stderr } = await runCli(['token', ...args], options)
  expect({ code, stderr }).toEqual({ code: 0, stderr: '' })
  expect(stdout).toMatch(/^[\w.-]+\n$/)
  const { payload } = await jwtVerify(stdout.trim(), Buffer.from(SECRET))
  return { ...payload, ttl: payload.exp - payload.iat }
}

test('every command that the help lists has its own help, which starts nothing', async () => {
  const cwd = createFolder()
  const overview = await runCli(['--help'], { cwd })
  const names = overview.stdout.match(/(?<=^ {2})[a-z]+/gm)
  expect(overview.code).toBe(0)
  expect(names).toEqual(expect.arrayContaining(['serve', 'worker', 'token', 'migrate']))
  for (const name of names) {
    const stdout = expect.stringContaining(`Usage: sidetracked ${name}`)
    expect(await runInProcess([name, '--help'], { cwd })).toMatchObject({ code: 0, stdout, stderr: '' })
  }
  expect(existsSync(join(cwd, 'data'))).toBe(false)
})

test('help takes a command, and --version prints the version', async () => {
  expect((await runCli(['help', 'token'])).stdout).toMatch(/^Usage: sidetracked token/)
  expect((await runCli(['--version'])).stdout).toBe(`${JSON.parse(readFileSync('package.json')).version}\n`)
})

test('a token is for the user dev and lasts an hour, unless flags say otherwise', async () => {
  expect(await mint([])).toMatchObject({ sub: 'dev', ttl: 3600 })
  const claims = ['admin=true', 'roles=["a"]', 'note=a=b', 'id=12345678901234567890']
  const flags = [
    '--sub',
    'auth0|64ab',
    '--name',
    'Zoë',
    '--ttl',
    '15m',
    ...claims.map((claim) => `--claim=${claim}`),
  ]
  expect(await mint(flags)).toMatchObject({
    sub: 'auth0|64ab',
    name: 'Zoë',
    ttl: 900,
    admin: true,
    roles: ['a'],
    note: 'a=b',
    id: '12345678901234567890',
  })
})

test('settings come from .env, and the environment wins unless it is empty', async () => {
  const file = `\ufeffSIDETRACKED_SECRET=${SECRET}\r\nSIDETRACKED_ISSUER=file\r\nSIDETRACKED_AUDIENCE=file\r\n`
  const cwd = createFolder({ '.env': Buffer.from(file, 'utf16le') })
  const claims = await mint([], { cwd, env: { SIDETRACKED_ISSUER: 'environment', SIDETRACKED_AUDIENCE: '' } })
  expect(claims).toMatchObject({ iss: 'environment', aud: 'file' })
})

test('a warning goes to stderr, and leaves stdout to the token', async () => {
  const { stdout, stderr } = await runCli(['token'], { env: { SIDETRACKED_SECRET: 'supersecret' } })
  expect(stdout).toMatch(/^[\w.-]+\n$/)
  expect(stderr).toMatch(/^Warning: SIDETRACKED_SECRET: is shorter/)
  expect(stderr).not.toContain('supersecret')
})

test.for([
  ['frobnicate', 2, 'There is no command "frobnicate"'],
  ['token --subject user1', 2, "Unknown option '--subject'"],
  ['--port http', 1, '--port must be'],
  ['token --sub', 2, 'argument missing'],
  ['token --sub=', 1, '--sub must be'],
  ['token --ttl 0', 1, '--ttl must look like'],
  ['token --ttl 1.5h', 1, '--ttl must look like'],
  ['token --claim admin', 1, '--claim must look like'],
  ['token hunter2', 2, 'Unexpected argument'],
  ['migrate postgres://user1:hunter2@db.test/todos', 2, 'Unexpected argument'],
])('`%s` exits %i and says why, with no stack or secret', async ([line, code, reason]) => {
  const result = await runCli(line.split(' '), { env })
  expect(result).toMatchObject({ code, stdout: '', stderr: expect.stringContaining(reason) })
  expect(result.stderr).not.toMatch(/^\s+at |hunter2/m)
})
