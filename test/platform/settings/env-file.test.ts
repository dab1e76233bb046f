import { readFileSync } from 'node:fs'
import { expect, test } from 'vitest'
import { parseEnvFile } from '../../../src/platform/settings/env-file.ts'

test.for([
  ['export  A=1', '1'],
  ['\tA = 1\t', '1'],
  ['  # A=0\n\nA=1\n# A=2', '1'],
  ['A=0\nA=1', '1'],
  ['A=', ''],
  ['A= # to do', ''],
  ['A=1 # one', '1'],
  ['A=pass#word==', 'pass#word=='],
  ["A=it's", "it's"],
  ['A={"role":"admin"}', '{"role":"admin"}'],
  ['A=" a # b " # comment', ' a # b '],
  ['A="say \\"hi\\""', 'say "hi"'],
  ['A="C:\\new\\secret"', 'C:\\new\\secret'],
  ["A='$B \\\\'", '$B \\\\'],
  ['A="one\n\n# two"', 'one\n\n# two'],
])('%j reads as %j, and leaves the next line alone', ([line, value]) => {
  expect(parseEnvFile(line)).toEqual({ A: value })
  expect(parseEnvFile(`${line}\nB=2\n`)).toEqual({ A: value, B: '2' })
})

test.for(['hunter2', 'A: hunter2', '=hunter2', 'set A=hunter2', 'A="hunter2', "A='hunter2", 'A="hunter"2'])(
  '%j is refused by its line number, and is not repeated',
  (line) => {
    expect(() => parseEnvFile(`# Settings\n${line}\nB="2"\n`)).toThrow(/^Line 2 of \.env (?!.*hunter)/)
  },
)

test('the quoting that the docs give for Compose means the same here', () => {
  const page = readFileSync(new URL('../../../docs/deployment.md', import.meta.url), 'utf8')
  const [line] = page.match(/SIDETRACKED_SECRET='[^']*'/)
  expect(parseEnvFile(line).SIDETRACKED_SECRET).toMatch(/^ab\$cd/)
})
