import { expect, onTestFinished, test } from 'vitest'
import { createClient, outcome } from '../support/client.ts'
import { createTestDatabase } from '../support/database.ts'
import { runCli, runInProcess } from '../support/process.ts'
import { startServer } from '../support/server.ts'
import { SECRET, sign } from '../support/tokens.ts'

async function settings() {
  const database = await createTestDatabase()
  onTestFinished(database.drop)
  return { DATABASE_URL: database.url, SIDETRACKED_SECRET: SECRET }
}

test.for([
  ['--user', 'sub'],
  ['--jti', 'jti'],
  ['--sid', 'sid'],
])('revoke %s stops matching tokens on a running server, and no others', async ([flag, claim]) => {
  const { url, database, clock } = await startServer()
  const env = { DATABASE_URL: database.url, SIDETRACKED_SECRET: SECRET }
  const ask = async (token) => outcome(await createClient(url, token).get('/profile'))
  const iat = Math.floor(Date.now() / 1000)
  const claims = { sub: 'user1', jti: 'token', sid: 'session', iat, exp: iat + 3600 }
  const [target, other] = [await sign({ ...claims, [claim]: 'auth0|64ab' }), await sign(claims)]
  expect(await ask(target)).toBe('200')

  const result = await runCli(['revoke', flag, 'auth0|64ab'], { env: { DATABASE_URL: env.DATABASE_URL } })
  expect(result).toMatchObject({ code: 0, stdout: expect.stringContaining('"auth0|64ab"'), stderr: '' })
  await clock.advance(1000)
  expect(await ask(target)).toBe('401 token_revoked')
  expect(await ask(other)).toBe('200')
  expect((await runInProcess(['explain', target], { env })).stdout).toContain('Refused: 401 token_revoked')
})

test('revoking a user who was never seen warns of a misspelling', async () => {
  const result = await runInProcess(['revoke', '--user', 'adda'], { env: await settings() })
  expect(result).toMatchObject({ code: 0, stderr: expect.stringContaining('check its spelling') })
})

test.for([
  ['revoke', 1, 'exactly one of'],
  ['revoke --user=', 1, 'exactly one of'],
  ['revoke --user a --sid b', 1, 'exactly one of'],
  ['revoke --jti a --jti b', 1, 'exactly one of'],
  ['revoke --user', 2, 'argument missing'],
  ['revoke --all', 2, "Unknown option '--all'"],
  ['revoke hunter2', 2, 'Unexpected argument'],
])('`%s` exits %i and says why', async ([line, code, reason]) => {
  const result = await runInProcess(line.split(' '))
  expect(result).toMatchObject({ code, stdout: '', stderr: expect.stringContaining(reason) })
  expect(result.stderr).not.toMatch(/^\s+at |hunter2/m)
})
