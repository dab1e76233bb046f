// The bound on the work of one request, and the locks that let a user shut someone out whatever that person does.
import { expect, test } from 'vitest'
import { outcome } from '../../support/client.ts'
import { addList, admit, bodyOf } from '../../support/lists.ts'
import { holdLock, lockWaiters } from '../../support/locks.ts'
import { postTool } from '../../support/mcp.ts'
import { startServer } from '../../support/server.ts'

const TODOS = '/users/me/todos'
const times = (count, make) => Array.from({ length: count }, (_, n) => make(n))
const toggles = (count, id) => times(count, (n) => ({ op: 'update', id, todo: { completed: n % 2 === 0 } }))

async function importTodos(user, todos, list = undefined) {
  const lists = list ? [{ id: list.id, name: list.name }] : []
  const entries = todos.map((todo) => ({
    id: crypto.randomUUID(),
    title: 'A todo',
    listId: list?.id,
    ...todo,
  }))
  await bodyOf(user.post('/users/me/import', { format: 'sidetracked', version: 2, lists, todos: entries }))
}

async function addRepeat(user, subtasks, list = undefined) {
  const id = crypto.randomUUID()
  const root = { id, title: 'Root', due: '2030-01-01', recurrence: { rule: 'FREQ=DAILY' } }
  await importTodos(user, [root, ...times(subtasks, () => ({ parentId: id }))], list)
  return (await user.get(`${TODOS}?search=Root`)).body[0]
}

/** Makes every transaction that records a change to a todo with this title wait there, until it is released. */
async function pauseAt(server, title) {
  await server.database.query(`
    create function pause() returns trigger language plpgsql set lock_timeout = 0
    as $$ begin perform pg_advisory_xact_lock_shared(7); return null; end $$;
    create trigger pause after insert or update on todos for each row when (new.title = '${title}') execute function pause();
    create trigger pause_deletion after delete on todos for each row when (old.title = '${title}') execute function pause()`)
  return holdLock(server, 'select pg_advisory_xact_lock(7)')
}

test('the largest repeat in the largest list can be completed, but not toggled over and over in one request', async () => {
  const server = await startServer()
  const [owner, editor] = [await server.user(), await server.user()]
  const list = await addList(owner)
  const { id, url } = await addRepeat(owner, 989, list)
  await admit(owner, list, editor)
  await server.database.query(
    `with added as (insert into users (id, provider, created_at, updated_at)
      select 'member' || n, 'default', now(), now() from generate_series(1, 49) n returning id)
    insert into members (list_id, owner_id, user_id, role) select $1, $2, id, 'viewer' from added`,
    [list.id, owner.id],
  )

  expect(outcome(await owner.post(`${TODOS}/batch`, { operations: toggles(30, id) }))).toBe('413 too_large')
  const todos = toggles(30, id).map(({ todo }) => ({ id, ...todo }))
  expect((await postTool(editor, 'update_todos', { todos })).result.content[0].text).toContain(
    'Change fewer at a time',
  )
  expect((await owner.get(url)).body.version).toBe(1)
  expect((await editor.patch(url, { completed: true })).body.nextId).toEqual(expect.any(String))
})

test('a search of the calendar, and a walk past subtasks in the trash, count as work', async () => {
  const server = await startServer()
  const user = await server.user()
  const ancient = await user.addTodo({
    due: '0001-01-01',
    recurrence: { rule: 'FREQ=DAILY;COUNT=1000;BYDAY=MO;BYMONTH=2;BYMONTHDAY=29' },
  })
  const parent = await user.addTodo()
  await server.database.query(
    `insert into todos (id, owner_id, title, notes, due_is_day, priority, tags, sort_order, created_at, updated_at, search_text, deleted_at, parent_id)
    select gen_random_uuid(), $1, 'Old', '', false, 'none', '{}', 0, now(), now(), '', now(), $2 from generate_series(1, 4000)`,
    [user.id, parent.id],
  )
  for (const { id } of [ancient, parent]) {
    expect(outcome(await user.post(`${TODOS}/batch`, { operations: toggles(100, id) }))).toBe('413 too_large')
    expect(outcome(await user.post(`${TODOS}/batch`, { operations: toggles(2, id) }))).toBe('200')
  }
})

test('large writes of many users together hold a fifth of the pool', async () => {
  const server = await startServer()
  const [bystander, ...users] = await Promise.all(times(5, () => server.user()))
  const roots = []
  for (const user of users) roots.push(await addRepeat(user, 600))
  const release = await pauseAt(server, 'Root')
  const deletions = Promise.all(users.map((user, n) => user.delete(roots[n].url)))

  await expect.poll(() => lockWaiters(server)).toHaveLength(2)
  await bystander.addTodo()
  expect(await lockWaiters(server)).toHaveLength(2)
  await release()
  expect((await deletions).map(outcome)).toEqual(['204', '204', '204', '204'])
})

const LONG_WRITES = {
  imports: (user) =>
    importTodos(
      user,
      times(8100, (n) => ({ title: n ? 'More' : 'Pause' })),
    ),
  'imports a few todos': (user) => importTodos(user, [{ title: 'Pause' }]),
  'deletes all todos': (user) => bodyOf(user.delete(`${TODOS}?search=Pause`)),
  'erases their account': (user) => bodyOf(user.delete('/users/me')),
}

test.each(Object.keys(LONG_WRITES))(
  'a user can be left, blocked and removed while that user %s',
  async (name) => {
    const server = await startServer()
    const [busy, leaver, blocker, eraser, remover] = await Promise.all(times(5, () => server.user()))
    const [list, todo, othersList] = [await addList(busy), await busy.addTodo(), await addList(remover)]
    await admit(remover, othersList, busy)
    for (const user of [leaver, blocker, eraser]) {
      await admit(busy, list, user)
      await admit(busy, todo, user)
    }
    await busy.addTodo({ title: 'Pause' })
    await server.database.query('update users set todo_count = 9000 where id = $1', [busy.id])
    const release = await pauseAt(server, 'Pause')
    const longWrite = LONG_WRITES[name](busy)
    await expect.poll(() => lockWaiters(server)).toHaveLength(1)

    const answers = [
      await leaver.delete(`${list.url}/members/me`),
      await leaver.delete(`${todo.url}/shares/me`),
      await blocker.put(`/users/me/blocked/${busy.id}`),
      await eraser.delete('/users/me'),
      await remover.delete(`${othersList.url}/members/${busy.id}`),
    ]
    expect(answers.filter(({ status }) => status >= 300)).toEqual([])
    await release()
    await longWrite
    expect(await server.database.query('select from shares union all select from members')).toEqual([])
  },
)

test('a block waits for a completion that is under way, and takes its next occurrence too', async () => {
  const server = await startServer()
  const [stranger, user] = [await server.user(), await server.user()]
  const todo = await addRepeat(stranger, 0)
  await stranger.put(`${todo.url}/shares/${user.id}`, { role: 'viewer' })
  const release = await pauseAt(server, 'Root')
  const completion = stranger.patch(todo.url, { completed: true })
  await expect.poll(() => lockWaiters(server)).toHaveLength(1)
  const block = user.put(`/users/me/blocked/${stranger.id}`)
  await expect.poll(() => lockWaiters(server)).toHaveLength(2)
  await release()
  await Promise.all([completion, block].map(bodyOf))
  expect((await user.get('/users/me/shared')).body).toEqual([])
})

test('a move that is under way fails if its editor is removed meanwhile', async () => {
  const server = await startServer()
  const [owner, editor] = [await server.user(), await server.user()]
  const list = await addList(owner)
  const [first, second] = [
    await owner.addTodo({ listId: list.id, title: 'Pause' }),
    await owner.addTodo({ listId: list.id }),
  ]
  await admit(owner, list, editor)
  const release = await pauseAt(server, 'Pause')
  const move = editor.post(`${first.url}/move`, { afterId: second.id })
  await expect.poll(() => lockWaiters(server)).toHaveLength(1)
  await bodyOf(owner.delete(`${list.url}/members/${editor.id}`))
  await release()
  expect([outcome(await move), (await owner.get(first.url)).body.order]).toEqual([
    '403 forbidden',
    first.order,
  ])
})

test('an account can be erased that more people share with than can be locked at once', async () => {
  const server = await startServer()
  const user = await server.user()
  const { id } = await user.addTodo()
  await server.database.query('alter table shares drop constraint shares_todo_id_fkey')
  await server.database.query(
    `insert into shares (todo_id, owner_id, user_id, role) select gen_random_uuid(), 'sharer' || n, $1, 'viewer' from generate_series(1, 20000) n`,
    [user.id],
  )
  expect(outcome(await user.delete('/users/me'))).toBe('204')
  expect(
    await server.database.query('select from shares union all select from todos where id = $1', [id]),
  ).toEqual([])
})

test('an editor clears what is done in a full list, so that its repeat can go on', async () => {
  const server = await startServer()
  const [owner, editor] = [await server.user(), await server.user()]
  const list = await addList(owner)
  const repeat = await addRepeat(owner, 0, list)
  const step = await owner.addTodo({ title: 'Step', parentId: repeat.id, completed: true })
  const parent = await owner.addTodo({ title: 'Parent', listId: list.id })
  await owner.addTodo({ title: 'Open', parentId: parent.id })
  // Only an import, or an earlier release, leaves an open subtask under a completed todo.
  await server.database.query('update todos set completed_at = now() where id = $1', [parent.id])
  await owner.addTodo({ title: 'Elsewhere', completed: true })
  await importTodos(
    owner,
    times(9996, () => ({ completed: true })),
    list,
  )
  await admit(owner, list, editor)
  const complete = () => editor.patch(repeat.url, { completed: true })
  expect((await complete()).body.detail).toContain('an editor can clear')

  for (const query of ['', '?completed=false', '?completed=true&tag=a'])
    expect(outcome(await editor.delete(`${list.url}/todos${query}`))).toBe('422 validation_failed')
  expect(outcome(await editor.delete(`${list.url}/todos?completed=true`))).toBe('204')
  expect((await owner.all(TODOS)).map(({ title }) => title)).toEqual([
    'Root',
    step.title,
    'Parent',
    'Open',
    'Elsewhere',
  ])
  expect(outcome(await complete())).toBe('200')
})
