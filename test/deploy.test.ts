import { readFileSync } from 'node:fs'
import { expect, test } from 'vitest'
import { parse, parseAllDocuments } from 'yaml'
import { loadConfig } from '../src/index.ts'
import { SECRET } from './support/tokens.ts'

const objects = parseAllDocuments(readFileSync('deploy/kubernetes.yaml', 'utf8')).map((one) => one.toJS())
const deployments = objects.filter(({ kind }) => kind === 'Deployment')

async function validate(object) {
  const { [object.kind]: Model } = await import(`kubernetes-models/${object.apiVersion}/${object.kind}`)
  new Model(object).validate()
}

test.for(objects)('the $kind $metadata.name meets its Kubernetes schema', async (object) => {
  await validate(object)
  await expect(validate({ ...object, spec: 'wrong' })).rejects.toThrow('spec')
})

test.for(deployments)('$metadata.name has settings that the server reads, and time to stop', ({ spec }) => {
  const { containers, terminationGracePeriodSeconds } = spec.template.spec
  const env = Object.fromEntries(containers[0].env.map(({ name, value }) => [name, value]))
  const config = loadConfig({ ...env, SIDETRACKED_SECRET: SECRET })
  expect(config.warnings).toEqual([])
  expect(terminationGracePeriodSeconds).toBeGreaterThan(
    config.shutdownDelaySeconds + config.shutdownTimeoutSeconds,
  )
  expect(spec.template.metadata.labels).toMatchObject(spec.selector.matchLabels)
})

test('the workflow runs the checks, the container tests and the build of the image', () => {
  const { jobs } = parse(readFileSync('.github/workflows/ci.yml', 'utf8'))
  const commands = Object.values(jobs).flatMap(({ steps }) => steps.map(({ run }) => run))
  expect(commands).toEqual(
    expect.arrayContaining(['.ci/run', 'npm run test:containers', 'docker build --tag sidetracked .']),
  )
})
