import { expect, test } from 'vitest'
import { loadConfig } from '../../src/index.ts'
import { createFolder, runInProcess } from '../support/process.ts'
import { SECRET } from '../support/tokens.ts'

const GOOD = `SIDETRACKED_SECRET=${SECRET}\r\n`
const token = (files) => runInProcess(['token'], { cwd: createFolder(files) })

test.for([
  [
    `${GOOD}sidetracked_issuer=hunter2`,
    /^Warning: line 2 of .env: sidetracked_issuer is not read; write it as SIDETRACKED_ISSUER\n$/,
  ],
  [`${GOOD}\nSIDETRACKED_ISSUER=“hunter2”`, /^Warning: line 3 of .env: SIDETRACKED_ISSUER has curly quotes/],
  [
    Buffer.from(`${GOOD}SIDETRACKED_ISSUER=hunter\xe9`, 'latin1'),
    /^Warning: line 2 of .env: .*save it as UTF-8/,
  ],
  [Buffer.from(`# Caf\xe9 \x96 settings\r\n${GOOD}https_proxy=\nother=“a”`, 'latin1'), /^$/],
])('the .env %# is read, with the warning %s', async ([content, warning]) => {
  const { code, stderr } = await token({ '.env': content })
  expect([code, stderr]).toEqual([0, expect.stringMatching(warning)])
  expect(stderr).not.toContain('hunter')
})

test.for([
  ['\r\n[\r\n  {"name": "a"},\r\n]\r\n', 4],
  ['[\n  {"name": "a"\n   "secret": "hunter2"}\n]', 3],
  ['[\n  // hunter2\n]', 2],
  ['[\n  {"name": “a”}\n]', 2],
])('a fault in the providers file %j is at line %i', async ([content, line]) => {
  const { stderr } = await token({ '.env': 'SIDETRACKED_PROVIDERS_FILE=p.json', 'p.json': content })
  expect(stderr).toContain(`is not valid JSON at line ${line};`)
  expect(stderr).not.toContain('hunter2')
})

test('the variables of a Kubernetes Service draw one warning, and stop nothing', () => {
  const { metricsPort, warnings } = loadConfig({
    SIDETRACKED_SECRET: SECRET,
    SIDETRACKED_METRICS_PORT: 'tcp://127.0.0.1:9464',
    SIDETRACKED_METRICS_PORT_9464_TCP_ADDR: '127.0.0.1',
    SIDETRACKED_PORT: 'tcp://127.0.0.1:80',
    SIDETRACKED_SERVICE_HOST: '127.0.0.1',
  })
  expect([metricsPort, warnings]).toEqual([
    undefined,
    [expect.stringMatching(/^SIDETRACKED_METRICS_PORT: .*Kubernetes/)],
  ])
})
