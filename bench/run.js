// `npm run bench`. docs/performance.md describes the method. Needs Linux and wrk.
import assert from 'node:assert/strict'
import { execFile, spawnSync } from 'node:child_process'
import { writeFileSync } from 'node:fs'
import { cpus } from 'node:os'
import { join } from 'node:path'
import { parseArgs, promisify } from 'node:util'
import { bystander } from './bystander.js'
import { tokenKinds } from './kinds.js'
import { memoryOverTokens } from './memory.js'
import { openStage, pathOf, USERS, withServer } from './stage.js'

const { values: flags } = parseArgs({
  options: {
    rounds: { type: 'string', default: '3' },
    seconds: { type: 'string', default: '4' },
    loads: { type: 'string', default: 'list,profile,create,unseen,log,memory,kinds,bystander' },
  },
})
const WARM_UP_SECONDS = 2
const UNSEEN_TOKENS = 12_000 * Number(flags.seconds)
const LOG_PAIRS = 21
const OURS = '../dist/cli/main.js'

const CONTENDERS = {
  Sidetracked: { file: OURS, settings: { LOG_LEVEL: 'warn' } },
  Express: { file: 'contenders/express.js' },
  Fastify: { file: 'contenders/fastify.js' },
  Floor: { file: 'contenders/floor.js' },
}

const LOADS = Object.entries({
  list: { method: 'GET', path: '/users/%s/todos', tokens: 'readers' },
  profile: { method: 'GET', path: '/profile', tokens: 'readers' },
  create: { method: 'POST', path: '/users/%s/todos', tokens: 'writers' },
  unseen: { method: 'GET', path: '/profile', tokens: 'unseen', warmUpTokens: 'unseen first' },
}).filter(([name]) => flags.loads.includes(name))

const median = (values) => values.toSorted((a, b) => a - b)[Math.floor(values.length / 2)]

async function writeTokens(stage, name, kind, count) {
  const users = Array.from({ length: count }, (_, n) => `${kind}${n % USERS}`)
  const lines = await Promise.all(users.map(async (user) => `${user} ${await stage.sign(user)}\n`))
  writeFileSync(join(stage.folder, name), lines.join(''))
}

async function runWrk(stage, url, { method, path }, tokens, seconds) {
  const args = [
    '-t1',
    '-c32',
    `-d${seconds}s`,
    '-s',
    pathOf('load.lua'),
    url,
    '--',
    join(stage.folder, tokens),
    method,
    path,
  ]
  const result = JSON.parse((await promisify(execFile)('wrk', args)).stdout.trim().split('\n').at(-1))
  assert.equal(result.failed, 0, `${result.failed} of ${method} ${path} failed`)
  return result
}

/** All must give the same list, and all but the floor must refuse a stranger and a bad signature. */
async function checkWork(stage, name, url, answers) {
  const token = await stage.sign('reader1')
  const get = (path, bearer = token) => fetch(url + path, { headers: { authorization: `Bearer ${bearer}` } })
  answers.push(JSON.parse((await (await get('/users/reader1/todos')).text()).replaceAll(url, '')))
  assert.equal(answers[0].length, 20)
  assert.deepEqual(answers.at(-1), answers[0])
  if (name === 'Floor') return
  assert.equal((await get('/users/reader2/todos')).status, 403)
  assert.equal((await get('/profile', `${token.slice(0, -8)}AAAAAAAA`)).status, 401)
  // With one revocation on record, every request of ours has a list to consult.
  if (name === 'Sidetracked')
    await fetch(`${url}/auth/revoke`, { method: 'POST', headers: { authorization: `Bearer ${token}` } })
}

async function measure(stage) {
  const results = []
  const answers = []
  for (let round = 1; round <= flags.rounds; round++) {
    for (const [name, contender] of Object.entries(CONTENDERS)) {
      console.error(`Round ${round}: ${name}`)
      await stage.reset()
      await withServer(stage, contender, async ({ url, readyMs, peakMb }) => {
        await checkWork(stage, name, url, answers)
        for (const [load, spec] of LOADS) {
          await runWrk(stage, url, spec, spec.warmUpTokens ?? spec.tokens, WARM_UP_SECONDS)
          const { requests, seconds, p50, p99 } = await runWrk(stage, url, spec, spec.tokens, flags.seconds)
          if (load === 'unseen' && name !== 'Floor')
            assert(requests <= UNSEEN_TOKENS, 'the unseen tokens ran out')
          results.push({ name, load, rate: requests / seconds, p50, p99, readyMs, peakMb: peakMb() })
        }
      })
    }
  }
  return results
}

/** Two servers take turns by the second, since the difference is smaller than a machine's drift over a round. */
function logCost(stage) {
  return withServer(stage, CONTENDERS.Sidetracked, (quiet) =>
    withServer(stage, { file: OURS }, async (logging) => {
      const rate = async ({ url }, seconds) => {
        const result = await runWrk(stage, url, { method: 'GET', path: '/profile' }, 'readers', seconds)
        return result.requests / result.seconds
      }
      for (const server of [quiet, logging]) await rate(server, WARM_UP_SECONDS)
      const costs = []
      for (let pair = 0; pair < LOG_PAIRS; pair++)
        costs.push(Math.round(100 * (1 - (await rate(logging, 1)) / (await rate(quiet, 1)))))
      return `The access log costs ${median(costs)}% of /profile (pairs ranged from ${Math.min(...costs)}% to ${Math.max(...costs)}%).`
    }),
  )
}

function report(results) {
  const valuesOf = (name, load, field) =>
    results.filter((one) => one.name === name && one.load === load).map((one) => one[field])
  const of = (...args) => median(valuesOf(...args))
  console.log(
    '| Load | Server | Requests/s | Range | p50, ms | p99, ms | Peak MB | Ours ÷ theirs |\n|---|---|--:|--:|--:|--:|--:|--:|',
  )
  for (const [load] of LOADS) {
    for (const name of Object.keys(CONTENDERS)) {
      const rates = valuesOf(name, load, 'rate').map(Math.round)
      const figures = [
        median(rates),
        `${Math.min(...rates)}–${Math.max(...rates)}`,
        of(name, load, 'p50').toFixed(1),
        of(name, load, 'p99').toFixed(1),
        Math.round(of(name, load, 'peakMb')),
      ]
      const ratio =
        name === 'Sidetracked' ? '' : (of('Sidetracked', load, 'rate') / of(name, load, 'rate')).toFixed(2)
      console.log(`| ${[load, name, ...figures, ratio].join(' | ')} |`)
    }
  }
  console.log(`\nSidetracked is ready in ${Math.round(of('Sidetracked', LOADS[0][0], 'readyMs'))} ms.`)
}

if (spawnSync('wrk', ['--version']).error)
  throw new Error('The benchmark needs wrk on the PATH: apt-get install wrk')
const stage = await openStage()
try {
  const { server_version } = (await stage.db.query('show server_version')).rows[0]
  console.log(
    `${cpus().length} × ${cpus()[0].model}, Node.js ${process.version}, PostgreSQL ${server_version}\n`,
  )
  await writeTokens(stage, 'readers', 'reader', USERS)
  await writeTokens(stage, 'writers', 'writer', USERS)
  if (flags.loads.includes('unseen')) {
    await writeTokens(stage, 'unseen first', 'reader', 5 * USERS)
    await writeTokens(stage, 'unseen', 'reader', UNSEEN_TOKENS)
  }
  if (LOADS.length > 0) report(await measure(stage))
  if (flags.loads.includes('log')) console.log(await logCost(stage))
  if (flags.loads.includes('memory')) console.log(await memoryOverTokens(stage, CONTENDERS.Sidetracked))
  if (flags.loads.includes('kinds')) console.log(await tokenKinds(stage, CONTENDERS.Sidetracked, runWrk))
  if (flags.loads.includes('bystander')) console.log(await bystander(stage, CONTENDERS.Sidetracked))
} finally {
  await stage.close()
}
