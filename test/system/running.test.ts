import { execFile, spawn } from 'node:child_process'
import { promisify } from 'node:util'
import { expect, onTestFinished, test } from 'vitest'
import { CERTIFICATE_FILE, KEY_FILE } from '../support/tls.ts'
import { SECRET } from '../support/tokens.ts'
import { createDatabase, startInstance } from './support/instances.ts'

test.for([{}, { SIDETRACKED_TLS_CERT_FILE: CERTIFICATE_FILE, SIDETRACKED_TLS_KEY_FILE: KEY_FILE }])(
  "the image's health check passes while the server is up, with %j",
  async (env) => {
    const server = await startInstance((await createDatabase()).url, env)
    const check = () =>
      promisify(execFile)(process.execPath, ['dist/cli/health-check.js'], {
        env: { ...env, PORT: new URL(server.url).port },
      })
    await check()
    await server.stop()
    await expect(check()).rejects.toMatchObject({ code: 1 })
  },
)

test('SIGTERM to `npm start` stops the server, whatever the shell does with it', async () => {
  const env = {
    PATH: process.env.PATH,
    HOME: process.env.HOME,
    PORT: '0',
    DATABASE_URL: (await createDatabase()).url,
    SIDETRACKED_SECRET: SECRET,
  }
  const npm = spawn('npm', ['start'], { env, detached: true })
  onTestFinished(() => void (npm.stdout.closed || process.kill(-npm.pid, 'SIGKILL')))
  let output = ''
  npm.stdout.on('data', (bytes) => {
    output += bytes
  })
  await expect.poll(() => output).toContain('listening')
  npm.kill('SIGTERM')
  await expect.poll(() => npm.stdout.closed).toBe(true)
  expect(output).toContain('"stopping"')
})
