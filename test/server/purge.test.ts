import { expect, test } from 'vitest'
import { startServer, WITH_WORKER } from '../support/server.ts'

const DAY_MS = 86_400_000

/** Queues a purge that is due, and moves the clock on to the poll that runs it. */
async function runPurge({ database, clock }) {
  await database.query(`insert into pgboss.job (name) values ('purge')`)
  await clock.advance(5000)
}

test('two instances purge keys, trash and removals, each when its time is up', async () => {
  const server = await startServer(WITH_WORKER)
  const second = await startServer(WITH_WORKER, server)
  const user = await server.user()
  const kept = await user.addTodo()
  const { url } = (await user.post('/users/me/todos', { title: 'Dropped' }, { 'idempotency-key': 'k' })).body
  await user.put(`${url}/shares/never-seen`, { role: 'viewer' })
  await user.delete(url)

  async function countsAfter(days) {
    await server.clock.advance(days * DAY_MS)
    // One job for each instance.
    await server.database.query(`insert into pgboss.job (name) values ('purge')`)
    await runPurge(server)
    const counts = ['idempotency_keys', 'todos', 'shares', 'changes', 'feeds'].map(
      (table) => `(select count(*)::int from ${table})`,
    )
    return (
      await server.database.query(`select array[${counts}, (select trash_count from users)] as counts`)
    )[0].counts
  }
  expect(await countsAfter(0.9)).toEqual([1, 2, 1, 3, 2, 1])
  expect(await countsAfter(29)).toEqual([0, 2, 1, 3, 2, 1])
  expect(await countsAfter(60)).toEqual([0, 1, 0, 3, 2, 0])
  expect(await countsAfter(0.2)).toEqual([0, 1, 0, 1, 1, 0])
  expect(await user.all('/users/me/todos')).toEqual([kept])
  expect([...server.logs, ...second.logs].filter(({ level }) => level !== 'info')).toEqual([])
})

test('one purge waits ten minutes ahead, unless the built-in worker is off', async () => {
  const server = await startServer({ SIDETRACKED_WORK_QUEUE: 'false' })
  const waiting = () =>
    server.database.query(`select name, (start_after - created_on)::text as wait from pgboss.job`)
  expect(await waiting()).toEqual([])
  await Promise.all([startServer(WITH_WORKER, server), startServer(WITH_WORKER, server)])
  expect(await waiting()).toEqual([{ name: 'purge', wait: '00:10:00' }])
})

test('a failure to finish a job is logged, and ends nothing', async () => {
  const server = await startServer(WITH_WORKER)
  await server.database.query(`
    create function refuse() returns trigger language plpgsql as $$ begin raise 'refused on purpose'; end $$;
    create trigger refuse before update on pgboss.job for each row when (new.state = 'completed') execute function refuse()`)
  await runPurge(server)
  expect(server.logs).toContainEqual(expect.objectContaining({ reason: 'refused on purpose' }))
  expect((await server.client().get('/ready')).status).toBe(200)
})
