// What a write decides under its lock, and the order in which writes take their locks.
import { expect, test } from 'vitest'
import { outcome } from '../../support/client.ts'
import { seedCopies } from '../../support/copies.ts'
import { ACCEPT, addList, admit, invite } from '../../support/lists.ts'
import { holdLock, lockWaiters } from '../../support/locks.ts'
import { connectAs } from '../../support/mcp.ts'
import { sharedServer, startServer } from '../../support/server.ts'
import { createReplica } from '../sync/replica.ts'

const server = await sharedServer()
const TODOS = '/users/me/todos'
const LOCK_USER = 'select from users where id = $1 for no key update'

/** Starts a request, and once it waits for the owner's lock, commits a change under that lock. */
async function overtake(owner, request, statement, values) {
  const commit = await holdLock(server, LOCK_USER, [owner.id])
  const answer = request()
  await expect.poll(() => lockWaiters(server), { interval: 5 }).toHaveLength(1)
  await commit(statement, values)
  return answer
}

test.for([
  ['adds', (list) => ['POST', `${list.url}/todos`, { title: 'Changed' }]],
  ['edits', (_, todo) => ['PATCH', todo.url, { title: 'Changed' }]],
  ['deletes', (_, todo) => ['DELETE', todo.url]],
  ['moves', (_, todo) => ['POST', `${todo.url}/move`, { afterId: null }]],
])('an editor who becomes a viewer while waiting for the lock %s nothing', async ([, requestOf]) => {
  const [owner, editor] = [await server.user(), await server.user()]
  const list = await addList(owner)
  await admit(owner, list, editor)
  const todos = [await owner.addTodo({ listId: list.id }), await owner.addTodo({ listId: list.id })]
  const [method, path, json] = requestOf(list, todos[1])

  const answer = await overtake(
    owner,
    () => editor.request(method, path, { json }),
    `update members set role = 'viewer' where user_id = $1`,
    [editor.id],
  )
  expect(outcome(answer)).toBe('403 forbidden')
  expect(await owner.all(TODOS)).toEqual(todos)
})

const DAILY = { due: '2999-03-01', recurrence: { rule: 'FREQ=DAILY', timeZone: 'Europe/Berlin' } }
const TIME = '2999-03-01T09:00:00Z'

test("an assistant's edit builds on its earlier edit in the same call", async () => {
  const user = await server.user()
  const [{ id, url }, { use }] = [await user.addTodo(DAILY), await connectAs(server, user)]
  await use('update_todos', {
    todos: [
      { id, recurrence: null },
      { id, due: TIME },
    ],
  })
  expect((await user.get(url)).body).toMatchObject({ due: new Date(TIME).toJSON(), recurrence: null })
})

test("an assistant's edit builds on one that came first to the lock", async () => {
  const user = await server.user()
  const [{ id }, { use }] = [await user.addTodo(DAILY), await connectAs(server, user)]
  const weekly = { rule: 'FREQ=WEEKLY', timeZone: 'Asia/Tokyo', from: 'due' }
  const { todos } = await overtake(
    user,
    () => use('update_todos', { todos: [{ id, due: TIME }] }),
    'update todos set recurrence = $1 where id = $2',
    [JSON.stringify(weekly), id],
  )
  expect(todos).toMatchObject([{ due: new Date(TIME).toJSON(), recurrence: weekly }])
})

/** Two users who are in each other's lists, each of which holds 1,200 todos. */
async function createPair(server) {
  const users = [await server.user(), await server.user()]
  const todos = []
  for (const [owner, member] of [users, users.toReversed()]) {
    const list = await addList(owner)
    await admit(owner, list, member)
    todos.push(await owner.addTodo({ listId: list.id }))
    await seedCopies(server.database, todos.at(-1), 1199)
  }
  return { users, todos }
}

/** Stops each transaction that has just recorded many changes, and notes it. Returns the way to let them go on. */
async function pauseLargeChanges(server) {
  await server.database.query(`
    create sequence attempts;
    create function pause() returns trigger language plpgsql as $$ begin
      if (select count(*) from recorded) >= 1000 and current_setting('test.seen', true) is distinct from 'yes' then
        perform set_config('test.seen', 'yes', true), nextval('attempts'), pg_advisory_xact_lock_shared(7);
      end if;
      return null;
    end $$;
    create trigger pause after insert on changes referencing new table as recorded execute function pause()`)
  return holdLock(server, 'select pg_advisory_xact_lock(7)')
}

test("two users in each other's lists delete 1,200 todos each, and neither has to start over", async () => {
  const server = await startServer()
  const { users } = await createPair(server)
  const resume = await pauseLargeChanges(server)
  const deletions = Promise.all(users.map((user) => user.delete(TODOS)))
  await expect.poll(() => lockWaiters(server)).toHaveLength(2)
  await resume()

  expect((await deletions).map(outcome)).toEqual(['204', '204'])
  expect(await server.database.query('select last_value::int from attempts')).toEqual([{ last_value: 2 }])
})

test('a large change keeps no member from writing, and its owner misses none of it', async () => {
  const server = await startServer()
  const { users, todos } = await createPair(server)
  const [owner, member] = users
  const resume = await pauseLargeChanges(server)
  const deletion = owner.delete(TODOS)
  await expect.poll(() => lockWaiters(server)).toHaveLength(1)

  // This edit reaches the owner's feed, and the owner reads it, while the deletion is being numbered.
  expect(outcome(await member.patch(todos[1].url, { title: 'Meanwhile' }))).toBe('200')
  const replica = createReplica()
  expect(Object.keys(await replica.pull(owner))).toEqual(todos.map(({ id }) => id))
  await resume()
  await deletion
  expect(Object.keys(await replica.pull(owner))).toEqual([todos[1].id])
})

test('accepting an invitation locks the two users in the order of their ids', async () => {
  const [guest, owner] = [await server.user({ sub: 'a guest' }), await server.user({ sub: 'z owner' })]
  await guest.get('/profile')
  const { code } = await invite(owner, await addList(owner))
  const commit = await holdLock(server, LOCK_USER, [guest.id])
  // A row that a transaction has ever locked has that transaction in `xmax`.
  const lastLocker = () => server.database.query('select xmax::text from users where id = $1', [owner.id])
  const before = await lastLocker()
  const accepted = guest.post(ACCEPT, { code })
  await expect.poll(() => lockWaiters(server), { interval: 5 }).toHaveLength(1)
  expect(await lastLocker()).toEqual(before)
  await commit()
  expect(outcome(await accepted)).toBe('200')
})
