import { expect, test } from 'vitest'
import { outcome } from '../../support/client.ts'
import { sharedServer, startServer } from '../../support/server.ts'

const server = await sharedServer()

test.for([
  'auth0|64ab',
  'a@b.test',
  'repo:o/r:ref:main',
  '100%',
  'a%2Fb',
  'a b+c',
  'a?b#c',
  'a\\"b',
  '名前😀',
  'me',
  '..',
])('the subject %s works in paths', async (sub) => {
  const user = await server.user({ sub })
  const todo = await user.addTodo()
  expect(todo.owner).toBe(sub)
  expect((await user.get(todo.url)).body).toEqual(todo)
  expect((await user.get(todo.url.replace(/\/todos\/[^/]+$/, ''))).body.id).toBe(sub)
})

test('subjects are case-sensitive, and an integer counts as its digits', async () => {
  expect(outcome(await (await server.user({ sub: 'Case' })).get('/users/case'))).toBe('403 forbidden')
  expect((await (await server.user({ sub: 42 })).get('/users/42')).body.id).toBe('42')
})

test('20 parallel first requests make one user', async () => {
  const user = await server.user()
  const responses = await Promise.all(Array.from({ length: 20 }, () => user.get('/profile')))
  expect(responses.map(outcome)).toEqual(Array(20).fill('200'))
  expect(await server.database.query('select id from users where id = $1', [user.id])).toHaveLength(1)
})

test('two users with no email, or the same one, are two users', async () => {
  for (const email of [undefined, 'same@example.test']) {
    const [first, second] = [await server.user({ email }), await server.user({ email })]
    await first.addTodo()
    expect((await second.get('/users/me/todos')).body).toEqual([])
    expect((await second.get('/users/me')).body).toMatchObject({ id: second.id, email: email ?? null })
  }
})

test('a changed name updates the user, and an absent email stays', async () => {
  const first = await server.user({ name: 'Old', email: 'a@example.test' })
  const before = (await first.get('/users/me')).body
  await server.clock.advance(1000)
  await (await server.user({ sub: first.id, name: 'New', email: '' })).get('/profile')
  expect((await (await server.user({ sub: first.id })).get('/users/me')).body).toEqual({
    id: first.id,
    name: 'New',
    email: 'a@example.test',
    createdAt: before.createdAt,
    updatedAt: new Date(server.clock.now()).toISOString(),
  })
})

test('erasure leaves nothing, and the same token starts an empty account on any instance', async () => {
  const user = await server.user({ name: 'A Name' })
  const elsewhere = (await startServer({}, server)).client(user.token)
  await elsewhere.addTodo()
  await user.delete((await user.addTodo()).url)

  expect(outcome(await user.delete('/users/me'))).toBe('204')
  const tables = await server.database.query(`select tablename from pg_tables where schemaname = 'public'`)
  for (const { tablename } of tables) {
    expect(
      await server.database.query(`select * from ${tablename} t where strpos(t::text, $1) > 0`, [user.id]),
    ).toEqual([])
  }
  const fresh = await elsewhere.addTodo()
  expect((await user.all('/users/me/todos')).map(({ id }) => id)).toEqual([fresh.id])
  expect((await user.get('/users/me')).body.name).toBe('A Name')
})
