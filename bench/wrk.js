import assert from 'node:assert/strict'
import { execFile } from 'node:child_process'
import { writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { promisify } from 'node:util'
import { pathOf, USERS } from './stage.js'

export const median = (values) => values.toSorted((a, b) => a - b)[Math.floor(values.length / 2)]

/** Writes a file of tokens for `runWrk`. `wordFor` may give each line its third word. */
export async function writeTokens(stage, name, kind, count, wordFor = () => '') {
  const users = Array.from({ length: count }, (_, n) => `${kind}${n % USERS}`)
  const tokens = await Promise.all(users.map((user) => stage.sign(user)))
  const lines = []
  for (const token of tokens)
    lines.push(`${users[lines.length]} ${token} ${await wordFor(users[lines.length], token)}\n`)
  writeFileSync(join(stage.folder, name), lines.join(''))
}

export async function runWrk(stage, url, load, tokens, seconds) {
  const { method, path, body = '', hasKey, connections = 32 } = load
  const options = ['-t1', `-c${connections}`, `-d${seconds}s`, '-s', pathOf('load.lua')]
  const { stdout } = await promisify(execFile)('wrk', [
    ...options,
    url,
    '--',
    join(stage.folder, tokens),
    method,
    path,
    body,
    ...(hasKey ? [`${crypto.randomUUID()}-`] : []),
  ])
  const result = JSON.parse(stdout.trim().split('\n').at(-1))
  assert.equal(result.failed, 0, `${result.failed} of ${method} ${path} failed`)
  return { ...result, rate: result.requests / result.seconds }
}
