import { expect, test } from 'vitest'
import { outcome } from '../../support/client.ts'
import { ACCEPT, addList, admit, bodyOf, invite, LISTS, tablesHolding } from '../../support/lists.ts'
import { sharedServer, startServer } from '../../support/server.ts'
import { createReplica } from '../sync/replica.ts'

const server = await sharedServer()
const INVITATIONS = '/users/me/invitations'
const PREVIEW = `${INVITATIONS}/preview`
const SHARED = '/users/me/shared'
const WEEK_MS = 7 * 86_400_000

async function createScene() {
  const [owner, guest] = [await server.user({ name: 'Owner' }), await server.user({ name: 'Guest' })]
  const list = await addList(owner)
  await guest.get('/profile')
  return { owner, guest, list, todo: await owner.addTodo({ listId: list.id }) }
}

async function expectUnknown(user, { code }) {
  for (const path of [PREVIEW, ACCEPT]) {
    const { status, text } = await user.post(path, { code })
    expect([status, text]).toEqual([404, (await user.post(path, { code: 'wrong' })).text])
  }
}

test.for(['list', 'todo'])('of 20 parallel acceptances for a %s, one wins', async (kind) => {
  const scene = await createScene()
  const { code } = await invite(scene.owner, scene[kind])
  const instances = [server, await startServer({}, server)]
  const rivals = await Promise.all(Array.from({ length: 20 }, (_, index) => instances[index % 2].user()))
  const answers = await Promise.all(rivals.map((rival) => rival.post(ACCEPT, { code })))
  expect(answers.map(outcome).sort()).toEqual(['200', ...Array(19).fill('404 not_found')])
  const held = await Promise.all(rivals.map(async (rival) => (await rival.all(SHARED)).length))
  expect(held).toEqual(answers.map(({ status }) => Number(status === 200)))
})

test('a code shows once, in a fragment, and reaches no log or table', async () => {
  const { owner, guest, list } = await createScene()
  const created = await owner.post(
    `${list.url}/invitations`,
    { role: 'viewer' },
    { 'idempotency-key': 'once' },
  )
  const { code, url, ...invitation } = created.body
  expect(url.split('#')).toEqual([`${server.url}/`, `invitation=${code}`])
  expect(await owner.all(INVITATIONS)).toEqual([invitation])
  expect(await tablesHolding(server.database, invitation.id)).toEqual(['invitations'])
  expect(await tablesHolding(server.database, code)).toEqual([])

  const offer = await bodyOf(guest.post(PREVIEW, { code }))
  expect(offer).toMatchObject({
    owner: { id: owner.id, name: 'Owner' },
    role: 'viewer',
    list: { url: list.url },
  })
  expect(outcome(await owner.post(ACCEPT, { code }))).toBe('409 conflict')
  expect(await bodyOf(guest.post(ACCEPT, { code }))).toEqual(offer)
  await expectUnknown(await server.user(), { code })
  expect(await owner.all(INVITATIONS)).toEqual([])
  expect(JSON.stringify(server.logs)).toContain('invitations')
  expect(JSON.stringify(server.logs)).not.toContain(code)
})

test.for(['list', 'todo'])('a used code leads its user to the %s again, until they leave', async (kind) => {
  const { owner, guest, [kind]: target } = await createScene()
  const invitations = [await invite(owner, target, 'viewer'), await invite(owner, target, 'editor')]
  for (const { code } of invitations) await bodyOf(guest.post(ACCEPT, { code }))
  for (const { code } of invitations)
    for (const path of [PREVIEW, ACCEPT])
      expect((await guest.post(path, { code })).body).toMatchObject({
        isAccepted: true,
        role: 'editor',
        [kind]: { id: target.id },
      })
  await bodyOf(guest.delete(`${target.url}/${kind === 'list' ? 'members' : 'shares'}/me`))
  await expectUnknown(guest, invitations[0])
})

test('a code lasts seven days, and is then purged', async () => {
  const { owner, guest, list } = await createScene()
  const invitation = await invite(owner, list)
  expect(Date.parse(invitation.expiresAt)).toBe(server.clock.now() + WEEK_MS)
  await server.clock.advance(WEEK_MS - 1)
  await server.purge()
  await bodyOf(guest.post(PREVIEW, { code: invitation.code }))
  await server.clock.advance(1)
  await expectUnknown(guest, invitation)
  expect(await owner.all(INVITATIONS)).toEqual([])
  await server.purge()
  expect(await tablesHolding(server.database, invitation.id)).toEqual([])
})

test.for([
  ['it is withdrawn', 'list', ({ owner }, { id }) => owner.delete(`${INVITATIONS}/${id}`)],
  ['the list is deleted', 'list', ({ owner, list }) => owner.delete(list.url)],
  ['the todo is in the trash', 'todo', ({ owner, todo }) => owner.delete(todo.url)],
  ['the owner is erased', 'list', ({ owner }) => owner.delete('/users/me')],
  ['the owner blocks the guest', 'todo', ({ owner, guest }) => owner.put(`/users/me/blocked/${guest.id}`)],
])('a code looks wrong once %s', async ([, kind, end]) => {
  const scene = await createScene()
  const invitation = await invite(scene.owner, scene[kind])
  await bodyOf(end(scene, invitation))
  await expectUnknown(scene.guest, invitation)
})

test.for(['list', 'todo'])(
  'names are learnt by sharing or by accepting a %s, which lowers no role',
  async (kind) => {
    const { owner, guest, ...targets } = await createScene()
    const people = () => Promise.all([owner, guest].map((user) => user.all('/users/me/people')))
    const [ofOwner, ofGuest] = [[{ id: owner.id, name: 'Owner' }], [{ id: guest.id, name: 'Guest' }]]
    await guest.post(PREVIEW, { code: (await invite(owner, targets[kind])).code })
    expect(await people()).toEqual([[], []])
    await owner.put(`${targets.todo.url}/shares/${guest.id}`, { role: 'viewer' })
    expect(await people()).toEqual([[], ofOwner])
    await admit(owner, targets[kind], guest, 'editor')
    expect(await people()).toEqual([ofGuest, ofOwner])
    expect((await admit(owner, targets[kind], guest, 'viewer')).role).toBe('editor')
    expect(outcome(await guest.patch(targets.todo.url, { title: 'Changed' }))).toBe('200')
  },
)

test('a block ends sharing both ways and keeps new shares out, unknown to the blocked', async () => {
  const { owner, guest, list } = await createScene()
  const block = `/users/me/blocked/${owner.id}`
  const [lent, later] = [
    await owner.addTodo({ due: '2030-01-01', recurrence: { rule: 'FREQ=DAILY' } }),
    await owner.addTodo(),
  ]
  for (const target of [list, lent]) await admit(owner, target, guest)
  for (const target of [await addList(guest), await guest.addTodo()]) await admit(guest, target, owner)
  const replicas = [owner, guest].map((user) => [user, createReplica()])
  for (const [user, replica] of replicas) await replica.pull(user)

  expect(outcome(await guest.put(block))).toBe('204')
  for (const [user, replica] of replicas) {
    await replica.pull(user)
    expect([replica.roles, await user.all(SHARED)]).toEqual([{}, []])
    expect(await user.all('/users/me/people')).toEqual(
      user === owner ? [{ id: guest.id, name: 'Guest' }] : [],
    )
    expect([Object.values(replica.lists), await user.all(LISTS)]).toMatchObject(
      Array(2).fill([{ role: 'owner' }]),
    )
  }
  expect([await guest.all('/users/me/blocked'), await owner.all('/users/me/blocked')]).toMatchObject([
    [{ userId: owner.id }],
    [],
  ])

  const { cursor } = (await guest.get('/users/me/changes')).body
  const share = { userId: guest.id, role: 'editor' }
  expect((await owner.put(`${later.url}/shares/${guest.id}`, share)).body).toEqual(share)
  const { nextId } = await bodyOf(owner.patch(lent.url, { completed: true }))
  for (const id of [lent.id, later.id, nextId])
    expect(await owner.all(`/users/me/todos/${id}/shares`)).toEqual([share])
  const { code } = await invite(owner, list)
  expect(outcome(await guest.post(ACCEPT, { code }))).toBe('404 not_found')
  expect([(await guest.get('/users/me/changes')).body.cursor, await guest.all(SHARED)]).toEqual([cursor, []])

  await guest.delete(block)
  expect([await guest.all(SHARED), await owner.all(`${lent.url}/shares`)]).toEqual([[], []])
  expect(outcome(await guest.post(ACCEPT, { code }))).toBe('200')
})

test('an id with no account can be blocked and unblocked, but not oneself', async () => {
  const user = await server.user()
  expect((await user.put('/users/me/blocked/me')).status).toBe(422)
  await user.put('/users/me/blocked/nobody')
  expect(await user.all('/users/me/blocked')).toMatchObject([{ userId: 'nobody' }])
  await user.delete('/users/me/blocked/nobody')
  expect(await user.all('/users/me/blocked')).toEqual([])
})
