import { expect, test } from 'vitest'
import { addList, admit, bodyOf } from '../../support/lists.ts'
import { sharedServer } from '../../support/server.ts'

const server = await sharedServer()
const BLOCKED = '/users/me/blocked'

async function twoUsers() {
  const users = [await server.user({ name: 'user1' }), await server.user({ name: 'user2' })]
  for (const user of users) await user.addTodo()
  return users
}

const shareById = async (owner, { id }) =>
  bodyOf(owner.put(`${(await owner.addTodo()).url}/shares/${id}`, { role: 'viewer' }))

async function joinThirdList(...users) {
  const owner = await server.user()
  const list = await addList(owner)
  for (const user of users) await admit(owner, list, user)
}

test.for([
  ['a member', async (me, other) => admit(me, await addList(me), other), 'user2'],
  ['a recipient who accepted', async (me, other) => admit(me, await me.addTodo(), other), 'user2'],
  ["a list's owner", async (me, other) => admit(other, await addList(other), me), 'user2'],
  ["a todo's owner", (me, other) => shareById(other, me), 'user2'],
  ['a fellow member', joinThirdList, 'user2'],
  ['a recipient by id', shareById, null],
  ['a stranger', () => {}, null],
])('blocking %s keeps a name that was known, and reveals no other', async ([, meet, name]) => {
  const [me, other] = await twoUsers()
  await meet(me, other)
  for (let count = 0; count < 2; count++) {
    await bodyOf(me.put(`${BLOCKED}/${other.id}`))
    expect(await me.all(BLOCKED)).toMatchObject([{ userId: other.id, name }])
  }
  await other.delete('/users/me')
  expect(await me.all(BLOCKED)).toMatchObject([{ userId: other.id, name: null }])
})

test('someone blocked by id is named once they try to share', async () => {
  const [me, other] = await twoUsers()
  await me.put(`${BLOCKED}/${other.id}`)
  await shareById(other, me)
  expect(await me.all(BLOCKED)).toMatchObject([{ name: 'user2' }])
})

test.for([true, false])(
  'an owner sees no change when a recipient blocks them (accepted: %s)',
  async (accepts) => {
    const [owner, guest] = await twoUsers()
    const todo = await owner.addTodo({ due: '2030-01-01', recurrence: { rule: 'FREQ=DAILY' } })
    const share = `${todo.url}/shares/${guest.id}`
    await bodyOf(accepts ? admit(owner, todo, guest) : owner.put(share, { role: 'editor' }))
    const seen = () =>
      Promise.all(
        ['/users/me/people', '/users/me/sharing', `${todo.url}/shares`].map((path) =>
          bodyOf(owner.get(path)),
        ),
      )
    const before = await seen()
    expect(before[0]).toHaveLength(accepts ? 1 : 0)

    await guest.put(`${BLOCKED}/${owner.id}`)
    expect(await seen()).toEqual(before)
    await owner.put(share, { role: 'viewer' })
    await owner.patch(todo.url, { completed: true })
    await owner.delete(todo.url)
    await bodyOf(owner.delete('/users/me/trash'))
    expect(await owner.all('/users/me/people')).toEqual(before[0])
  },
)
