import { Webhook } from 'standardwebhooks'
import { expect, test } from 'vitest'
import { startReceiver } from '../../support/receiver.ts'
import { setUp, WEBHOOKS } from './set-up.ts'

test("a delivery passes Standard Webhooks' own verifier, and a changed one does not", async () => {
  const { user, hook, receiver, work, deliveries } = await setUp()
  const todo = await user.addTodo({ title: 'Écrire "à" 名前 😀' })
  await work()
  const [{ body, headers }] = receiver.requests
  expect(new Webhook(hook.secret).verify(body, headers)).toEqual({
    type: 'todo.created',
    timestamp: todo.createdAt,
    data: todo,
  })
  expect(() => new Webhook(hook.secret).verify(`${body} `, headers)).toThrow('signature')
  expect(await deliveries()).toMatchObject([
    { id: headers['webhook-id'], status: 'delivered', attempts: 1, responseStatus: 204, error: null },
  ])
})

test('a failure is retried under one id, first within 10 s and then for about a day', async () => {
  const { user, receiver, work, retryNow, pending, deliveries } = await setUp()
  receiver.answer = () => 500
  await user.addTodo()
  await work()
  const pauses = []
  for (let [one] = await pending(); one; [one] = await pending()) {
    pauses.push((one.next_attempt_at - one.attempted_at) / 1000)
    await retryNow()
  }
  expect(pauses[0]).toBeLessThan(9)
  expect(pauses.reduce((sum, pause) => sum + pause) / 3600).toSatisfy((hours) => hours > 23 && hours < 27)
  expect(new Set(receiver.requests.map(({ headers, body }) => headers['webhook-id'] + body)).size).toBe(1)
  const listed = await deliveries()
  expect(listed).toMatchObject([
    { status: 'failed', attempts: 11, responseStatus: 500, error: 'The receiver answered 500.' },
  ])
  expect(JSON.stringify(listed)).not.toContain('private words')
})

test.for([
  ['600', 600],
  ['99999999999', 3600],
])('a 429 with Retry-After: %s pauses the whole webhook for %i seconds', async ([header, seconds]) => {
  const { server, user, receiver, work } = await setUp()
  Object.assign(receiver, { answer: () => 429, headers: { 'retry-after': header } })
  await user.addTodo()
  await work()
  receiver.answer = () => 204
  await user.addTodo()
  await server.clock.advance((seconds - 5) * 1000)
  expect(
    await server.database.query('select from deliveries where taken_at is not null or attempts > 0'),
  ).toHaveLength(1)
  await server.clock.advance(5000)
  await expect.poll(() => receiver.requests.length).toBe(3)
})

test('credentials in the URL are sent as a header, and never shown or logged', async () => {
  const { server, user, receiver, hook, work } = await setUp()
  await user.delete(`${WEBHOOKS}/${hook.id}`)
  const created = await user.post(WEBHOOKS, { url: receiver.url.replace('//', '//zo%C3%AB:hunter%402@') })
  await user.addTodo()
  await work()
  const encoded = Buffer.from('zoë:hunter@2').toString('base64')
  expect([created.body.url, receiver.requests[0].headers.authorization]).toEqual([
    receiver.url,
    `Basic ${encoded}`,
  ])
  expect(created.text + (await user.get(WEBHOOKS)).text + JSON.stringify(server.logs)).not.toMatch(
    new RegExp(`hunter|${encoded}`),
  )
})

test('a redirect is a failure, and is not followed', async () => {
  const { user, receiver, work, deliveries } = await setUp()
  receiver.answer = () => 307
  await user.addTodo()
  await work()
  expect(receiver.requests.map(({ path }) => path)).toEqual(['/hook'])
  expect(await deliveries()).toMatchObject([
    { status: 'pending', error: expect.stringContaining('not followed') },
  ])
})

test('a 410 disables the webhook, visibly', async () => {
  const { user, receiver, work, pending } = await setUp()
  receiver.answer = () => 410
  await user.addTodo()
  await work()
  await user.addTodo()
  expect((await user.get(WEBHOOKS)).body).toMatchObject([
    { disabledAt: expect.any(String), disabledReason: expect.stringContaining('410') },
  ])
  expect(await pending()).toEqual([])
})

test('three days of nothing but failure disable it too, once a delivery has had all its retries', async () => {
  const { server, user, receiver, work, retryNow } = await setUp()
  async function reasonAfter(days, status, isLastTry = true) {
    await server.clock.advance(days * 86_400_000)
    receiver.answer = () => status
    await user.addTodo()
    if (isLastTry) await server.database.query(`update deliveries set attempts = 10 where state = 'pending'`)
    await (isLastTry ? retryNow() : work())
    return (await user.get(WEBHOOKS)).body[0].disabledReason
  }
  for (const [days, status] of [
    [0, 500],
    [2, 204],
    [2, 500],
    [2, 500],
  ])
    expect(await reasonAfter(days, status)).toBeNull()
  expect(await reasonAfter(1, 500, false)).toBeNull()
  expect(await reasonAfter(0, 500)).toContain('3 days')
})

test('only a real backlog past the limit disables a webhook', async () => {
  const { server, user, hook } = await setUp({}, { SIDETRACKED_WORK_QUEUE: 'false' })
  // Neither has a part in the count, and they would be most of the time that the rows take.
  await server.database.query(
    'alter table deliveries drop constraint deliveries_pkey, drop constraint deliveries_webhook_id_fkey',
  )
  async function reasonWith(pending) {
    await server.database.query(
      `insert into deliveries (webhook_id, event, created_at) select $1, 'todo.due', now() from generate_series(1, $2)`,
      [hook.id, pending],
    )
    await server.database.query('update webhooks set backlog = 200000')
    await user.addTodo()
    return (await user.get(WEBHOOKS)).body[0].disabledReason
  }
  expect([await reasonWith(1), await reasonWith(199_998)]).toEqual([
    null,
    'More than 200000 deliveries were waiting.',
  ])
})

test('a receiver that hangs with a large backlog holds up no one else, and meets the time limit', async () => {
  const { server, user, receiver } = await setUp()
  receiver.answer = () => undefined
  const operations = Array(100).fill({ op: 'create', todo: { title: 'Slow' } })
  for (let batch = 0; batch < 3; batch++) await user.post('/users/me/todos/batch', { operations })
  await server.clock.advance(500)
  await expect.poll(() => receiver.requests.length).toBe(16)

  const [other, quick] = [await server.user(), await startReceiver()]
  await other.post(WEBHOOKS, { url: quick.url })
  await other.post('/users/me/todos/batch', { operations })
  await server.clock.advance(500)
  await expect.poll(() => quick.requests.length).toBe(100)
  expect(receiver.requests).toHaveLength(16)

  receiver.answer = () => 204
  await server.clock.advance(9500)
  await expect
    .poll(() => server.database.query(`select from deliveries where error = 'No answer within 10 seconds.'`))
    .toHaveLength(16)
})

test('the job of a worker that died is taken up again, and one that is lost is made anew', async () => {
  const { server, user, hook, work, events } = await setUp()
  const giveToDeadWorker = () =>
    server.database.query(`insert into pgboss.job (name, id, state) values ('webhook', $1, 'active')`, [
      hook.id,
    ])
  for (const [count, fate] of [`update pgboss.job set state = 'retry'`, 'delete from pgboss.job'].entries()) {
    await giveToDeadWorker()
    await user.addTodo()
    await server.clock.advance(500)
    expect(events()).toHaveLength(count)
    await server.database.query(`${fate} where name = 'webhook'`)
    await server.clock.advance(500)
    await work()
    expect(events()).toHaveLength(count + 1)
  }
})

test("one user's webhooks share a slice, and a hanging one does not stop their others", async () => {
  const { server, user, receiver } = await setUp()
  const quick = await startReceiver()
  receiver.answer = () => undefined
  for (const { url } of [receiver, receiver, quick]) await user.post(WEBHOOKS, { url })
  await user.post('/users/me/todos/batch', {
    operations: Array(40).fill({ op: 'create', todo: { title: 'A' } }),
  })
  await server.clock.advance(500)
  await expect.poll(() => quick.requests.length).toBe(40)
  expect(receiver.requests.length).toBeLessThanOrEqual(16 + 2)
  receiver.answer = () => 204
  receiver.hangUp()
})

test('one delivery that hangs holds up no later one of its webhook', async () => {
  const { server, user, receiver } = await setUp()
  receiver.answer = ({ event }) => (event.data.title === 'Hangs' ? undefined : 204)
  for (const [count, title] of ['Hangs', 'Later'].entries()) {
    await user.addTodo({ title })
    await server.clock.advance(500)
    await expect.poll(() => receiver.requests.length).toBe(count + 1)
  }
  receiver.hangUp()
})

test('the metrics give the depth and age of the queue, and failures', async () => {
  const { server, user, receiver, work } = await setUp({}, { SIDETRACKED_METRICS_PORT: '0' })
  receiver.answer = () => 500
  await user.addTodo()
  await server.database.query(`update deliveries set next_attempt_at = next_attempt_at - interval '100 s'`)
  expect(await server.app.metrics.metrics()).toMatch(
    /queue_jobs\{state="ready"\} 1\n.*queue_age_seconds 1\d\d/s,
  )
  await work()
  expect(await server.app.metrics.metrics()).toMatch(
    /queue_jobs\{state="delayed"\} 1\n.*attempts_total\{result="failed"\} 1\n/s,
  )
})
