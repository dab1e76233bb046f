import { expect, test } from 'vitest'
import { outcome } from '../../support/client.ts'
import { seedCopies } from '../../support/copies.ts'
import { sharedServer } from '../../support/server.ts'
import { addChain, addList, countsOf, join, TODOS, TRASH, titles } from './set-up.ts'

const server = await sharedServer()
const restore = (user, { id }) => user.post(`${TRASH}/${id}/restore`)
const nest = (user, todo, parent) => user.patch(todo.url, { parentId: parent.id })
const refusal = ({ status, body }) => `${status} ${body.errors?.[0].field}`

test('a parent is a live todo of the owner, outside the branch, with room for its depth', async () => {
  const user = await server.user()
  const [a, , c, d, e] = await addChain(user, 'abcde')
  const [x] = await addChain(user, 'xy')
  const [trashed, foreign] = [await user.addTodo(), await (await server.user()).addTodo()]
  await user.delete(trashed.url)
  for (const parent of [e, trashed, foreign, { id: crypto.randomUUID() }])
    expect(refusal(await user.post(TODOS, { title: 'f', parentId: parent.id }))).toBe('422 parentId')
  for (const [todo, parent] of [
    [a, a],
    [a, c],
    [x, d],
    [a, x],
    [x, trashed],
    [x, foreign],
  ])
    expect(refusal(await nest(user, todo, parent))).toBe('422 parentId')
  expect((await nest(user, x, c)).body.parentId).toBe(c.id)
})

test.for([
  [
    'close a cycle',
    ([a], [x]) => [
      [a, x],
      [x, a],
    ],
  ],
  [
    'nest too deeply',
    ([a, b], [, y], [p]) => [
      [a, y],
      [p, b],
    ],
  ],
])('of two moves at once that together would %s, one is refused', async ([, movesOf]) => {
  const [user, member] = [await server.user(), await server.user()]
  const list = await addList(user)
  await join(user, list, member)
  for (let round = 0; round < 5; round++) {
    const chains = await Promise.all(
      ['ab', 'xy', 'pq'].map((letters) => addChain(user, letters, { listId: list.id })),
    )
    // Two people, since one person's writes wait in line before they reach the database.
    const answers = await Promise.all(
      movesOf(...chains).map((move, index) => nest([user, member][index], ...move)),
    )
    expect(answers.map(({ status }) => status).sort()).toEqual([200, 422])
  }
})

test('a todo has at most 1,000 subtasks, however they arrive', async () => {
  const user = await server.user()
  const [a, b, c] = await addChain(user, 'abc')
  await seedCopies(server.database, c, 997)
  const [x, y] = await addChain(user, 'xy')
  expect(outcome(await nest(user, x, a))).toBe('409 conflict')
  const last = await user.addTodo({ parentId: a.id, due: '2999-01-01', recurrence: { rule: 'FREQ=DAILY' } })
  expect(outcome(await user.post(TODOS, { title: 'z', parentId: c.id }))).toBe('409 conflict')
  expect(outcome(await user.patch(last.url, { completed: true }))).toBe('409 conflict')
  expect(outcome(await nest(user, last, b))).toBe('200')
  await user.delete(c.url)
  expect(outcome(await nest(user, y, a))).toBe('200')
  expect((await restore(user, c)).body.parentId).toBeNull()
})

test.for([
  ['alone', (a) => a.url],
  ['by a filter', () => `${TODOS}?parentId=none`],
])('a parent deleted %s takes its subtasks along, and brings back only those', async ([, pathOf]) => {
  const user = await server.user()
  const [a, , , d] = await addChain(user, 'abcde')
  // The clock stands still, so the two deletions share an instant.
  await user.delete(d.url)
  await user.delete(pathOf(a))
  expect([await titles(user), await countsOf(server, user)]).toEqual(['', { todos: 0, trash: 5 }])
  await restore(user, a)
  expect([await titles(user), await titles(user, TRASH)]).toEqual(['abc', 'de'])
  expect(await countsOf(server, user)).toEqual({ todos: 3, trash: 2 })
  expect((await restore(user, d)).body.parentId).toBe(d.parentId)
  expect(await titles(user)).toBe('abcde')
})

test.for([
  ['in the trash', (user, a) => user.delete(a.url)],
  [
    'gone for good',
    (user, a) =>
      user.delete(a.url).then(() => server.database.query('delete from todos where id = $1', [a.id])),
  ],
  ['too deep', async (user, a) => nest(user, a, (await addChain(user, 'xyz'))[2])],
])('a subtask whose parent is %s is restored at the top, with its own', async ([, change]) => {
  const user = await server.user()
  const [a, b] = await addChain(user, 'abc')
  await user.delete(b.url)
  await change(user, a)
  expect((await restore(user, b)).body.parentId).toBeNull()
  expect(await titles(user, `${TODOS}?parentId=${b.id}`)).toBe('c')
})

test('subtasks are in the list of their parent, even those restored after it moved', async () => {
  const user = await server.user()
  const [from, to] = [await addList(user), await addList(user)]
  const [a, b, , d] = await addChain(user, 'abcde', { listId: from.id })
  const [x] = await addChain(user, 'xy')
  const lists = () => Promise.all([from.id, to.id, 'none'].map((id) => titles(user, `${TODOS}?listId=${id}`)))
  expect(await lists()).toEqual(['abcde', '', 'xy'])
  expect(refusal(await user.patch(b.url, { listId: to.id }))).toBe('422 listId')
  await user.delete(d.url)
  await user.patch(a.url, { listId: to.id })
  await restore(user, d)
  expect(await lists()).toEqual(['', 'abcde', 'xy'])
  await nest(user, b, x)
  expect(await lists()).toEqual(['', 'a', 'bcdexy'])
  expect(await titles(user, `${TODOS}?parentId=none`)).toBe('ax')
  expect(await titles(user, `${TODOS}?parentId=${x.id}`)).toBe('by')
  for (const name of ['listId', 'parentId']) expect((await user.get(`${TODOS}?${name}=x`)).status).toBe(422)
})

test('completion runs down the tree, and leaves what is done already', async () => {
  const user = await server.user()
  const [, b, , d] = await addChain(user, 'abcd')
  const done = (await user.patch(d.url, { completed: true })).body
  await server.clock.advance(1000)
  await user.patch(b.url, { completed: true })
  expect(await titles(user, `${TODOS}?completed=true`)).toBe('bcd')
  expect((await user.get(d.url)).body).toEqual(done)
})

test("emptying the trash removes all of the caller's, and nothing else", async () => {
  const [user, other] = [await server.user(), await server.user()]
  const [, b] = await addChain(user, 'abc')
  await user.delete(b.url)
  await other.delete((await other.addTodo({ title: 'o' })).url)
  expect((await user.delete(`${TRASH}?tag=x`)).status).toBe(422)
  expect(outcome(await user.delete(TRASH))).toBe('204')
  expect([await titles(user), await titles(user, TRASH), await titles(other, TRASH)]).toEqual(['a', '', 'o'])
  expect(await countsOf(server, user)).toEqual({ todos: 1, trash: 0 })
  expect(outcome(await restore(user, b))).toBe('404 not_found')
})

test.for([
  ['in place', () => {}],
  ['in the trash too', (user, parent) => user.delete(parent.url)],
])(
  'a deleted subtask below level 5 leaves a list with its root, with its parent %s',
  async ([, meanwhile]) => {
    const [user, member] = [await server.user(), await server.user()]
    const list = await addList(user)
    await join(user, list, member)
    const chain = await addChain(user, 'abcd', { listId: list.id })
    const [parent, subtask] = await addChain(user, 'ps', { listId: list.id })
    await user.delete(subtask.url)
    await nest(user, parent, chain.at(-1))
    await user.patch(chain[0].url, { listId: null })
    await meanwhile(user, parent)

    expect((await restore(user, subtask)).body).toMatchObject({ listId: null, parentId: null })
    expect(outcome(await member.get(subtask.url))).toBe('403 forbidden')
  },
)

test("a subtask that an older version left in the wrong list is restored into its parent's", async () => {
  const user = await server.user()
  const [list, chain] = [await addList(user), await addChain(user, 'abcd')]
  const [parent, subtask] = await addChain(user, 'ps')
  await user.delete(subtask.url)
  await nest(user, parent, chain.at(-1))
  await server.database.query('update todos set list_id = $1 where id = $2', [list.id, subtask.id])
  expect((await restore(user, subtask)).body).toMatchObject({ listId: null, parentId: null })
})
