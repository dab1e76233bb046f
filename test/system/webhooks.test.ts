import { Webhook } from 'standardwebhooks'
import { expect, test } from 'vitest'
import { spawnCli } from '../support/process.ts'
import { startReceiver } from '../support/receiver.ts'
import { createDatabase, startInstance, userAt } from './support/instances.ts'

const EVENTS = 1000
const REFUSED = 200
const WRITERS = 10
/** Job expiry keeps PostgreSQL's time, which a test cannot move. */
const PATIENTLY = { timeout: 150_000, interval: 250 }

const idOf = ({ headers }) => headers['webhook-id']

async function startWorker(env) {
  const worker = spawnCli(['worker'], { env })
  await expect.poll(() => worker.output.stdout).toContain('working the queue')
  return worker
}

/** Refuses the first requests, and from the midpoint leaves all unanswered until `release`. */
async function startFaultyReceiver() {
  const [refused, held, accepted] = [[], [], []]
  let isReleased = false
  let answerHeld
  const released = new Promise((resolve) => {
    answerHeld = resolve
  })
  const receiver = await startReceiver((request) => {
    if (refused.length < REFUSED) {
      refused.push(request)
      return 503
    }
    if (accepted.length >= EVENTS / 2 && !isReleased) {
      held.push(request)
      return released
    }
    accepted.push(request)
    return 204
  })
  function release() {
    isReleased = true
    answerHeld(503)
  }
  return { ...receiver, refused, held, accepted, release }
}

test('every event outlives a failing receiver and a killed worker, and the scheduled purge runs', {
  timeout: 300_000,
}, async () => {
  const [database, receiver] = [await createDatabase(), await startFaultyReceiver()]
  const env = { DATABASE_URL: database.url, SIDETRACKED_WEBHOOK_ALLOW: '127.0.0.1' }
  const server = await startInstance(database.url, { ...env, SIDETRACKED_WORK_QUEUE: 'false' })
  const workers = await Promise.all([env, env, env].map(startWorker))
  const user = await userAt(server.url)
  const { body: hook } = await user.post('/users/me/webhooks', { url: receiver.url })

  const [stale] = await database.query(
    `insert into deliveries (webhook_id, event, state, created_at)
     values ($1, 'todo.created', 'delivered', now() - interval '15 days') returning id`,
    [hook.id],
  )

  const todoIds = []
  const writing = Array.from({ length: WRITERS }, async () => {
    for (let count = 0; count < EVENTS / WRITERS; count++) todoIds.push((await user.addTodo()).id)
  })
  await expect.poll(() => receiver.held.length, { timeout: 60_000 }).toBeGreaterThan(0)
  // One of them is in the middle of sending.
  for (const worker of workers) expect(await worker.stop('SIGKILL')).toMatchObject({ signal: 'SIGKILL' })
  await Promise.all([env, env].map(startWorker))
  receiver.release()
  await Promise.all(writing)

  const states = () =>
    database.query('select state, count(*)::int from deliveries where id <> $1 group by state', [stale.id])
  await expect.poll(states, PATIENTLY).toEqual([{ state: 'delivered', count: EVENTS }])

  const verifier = new Webhook(hook.secret)
  const todoOf = ({ body, headers }) => verifier.verify(body, headers).data.id
  expect(new Set(receiver.accepted.map(todoOf))).toEqual(new Set(todoIds))
  expect(new Set(receiver.requests.map(idOf)).size).toBe(EVENTS)
  expect(new Set(receiver.requests.map((request) => `${idOf(request)} ${todoOf(request)}`)).size).toBe(EVENTS)

  // The killed worker never recorded the attempts that it had under way.
  const recorded = await database.query('select id, attempts from deliveries where id <> $1', [stale.id])
  const sent = (id) => receiver.requests.filter((request) => idOf(request) === id)
  const interrupted = recorded.filter(({ id, attempts }) => sent(id).length > attempts)
  expect(interrupted.length).toBeGreaterThanOrEqual(receiver.held.length)

  await database.query(`update pgboss.job set start_after = now() where name = 'purge'`)
  const purges = () => database.query(`select from pgboss.job where name = 'purge' and state = 'completed'`)
  await expect
    .poll(() => database.query('select from deliveries where id = $1', [stale.id]), PATIENTLY)
    .toEqual([])
  await expect.poll(purges).not.toEqual([])
})
