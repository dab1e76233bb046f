// Where the database is on another machine, the round trips to it are most of a small write's time.
import { expect, onTestFinished, test } from 'vitest'
import { createMigratedDatabase } from '../../support/database.ts'
import { addList, admit, bodyOf } from '../../support/lists.ts'
import { startServer } from '../../support/server.ts'
import { startTcpProxy } from '../../support/tcp-proxy.ts'

const MAX_ROUND_TRIPS = 4

test.for(['false', 'true'])(
  'the writes that apps send most take few round trips (SIDETRACKED_PGBOUNCER=%s)',
  async (isPooled) => {
    const database = await createMigratedDatabase()
    onTestFinished(database.drop)
    const proxy = await startTcpProxy(database.url)
    // The pool's one connection stays warm, and nothing polls, since the server's clock stands still.
    const env = { DATABASE_URL: proxy.url, SIDETRACKED_PGBOUNCER: isPooled, SIDETRACKED_POOL_SIZE: '1' }
    const server = await startServer(env, { database })
    const [owner, member] = [await server.user(), await server.user()]
    const list = await addList(owner)
    await admit(owner, list, member)
    const todo = await owner.addTodo({ listId: list.id })

    const add = (user) =>
      user.post(`${list.url}/todos`, { title: 'New' }, { 'idempotency-key': crypto.randomUUID() })
    const requests = {
      "an owner's add": () => add(owner),
      "a member's add": () => add(member),
      "a member's edit": () => member.patch(todo.url, { title: crypto.randomUUID() }),
    }
    async function expectFewRoundTrips() {
      for (const [name, request] of Object.entries(requests)) {
        await bodyOf(request())
        const before = proxy.roundTrips()
        await bodyOf(request())
        const count = proxy.roundTrips() - before
        expect(count, name).toBeGreaterThan(0)
        expect(count, name).toBeLessThanOrEqual(MAX_ROUND_TRIPS)
      }
    }
    await expectFewRoundTrips()

    // In a large account, an add also checks the limits on shared lists.
    await database.query('update users set todo_count = 5000 where id = $1', [owner.id])
    await expectFewRoundTrips()
  },
)
