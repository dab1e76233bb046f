import fc from 'fast-check'
import { expect, test } from 'vitest'
import { startServer } from '../../support/server.ts'
import { createReplica, pathOf, visibleTodos } from './replica.ts'

const USERS = 3
const ROUNDS = 3
const STEPS = 12
const WEIGHTS = {
  create: 3,
  edit: 2,
  editShared: 4,
  trash: 2,
  restore: 3,
  batch: 2,
  share: 7,
  withdraw: 2,
  leave: 2,
}
const DECK = Object.entries(WEIGHTS).flatMap(([name, weight]) => Array(weight).fill(name))

/** The model is the number of acknowledged writes to each todo, which no order of commits changes. */
function createWorld(seed, servers, users) {
  const numbers = fc.sample(fc.noBias(fc.nat()), { seed, numRuns: 20_000 })
  const pick = (items) => items[numbers.pop() % items.length]
  const as = (id) => pick(servers).client(users.find((user) => user.id === id).token)
  const versions = {}
  const succeeded = new Set()
  const statuses = new Set()
  let todos = []
  let shares = []
  const trash = []

  const wrote = ({ id }) => {
    versions[id] = (versions[id] ?? 0) + 1
  }
  const added = (todo) => {
    todos.push(todo)
    wrote(todo)
  }
  const title = () => ({ title: `Title ${numbers.pop()}` })
  const sharePath = ({ todo, userId }) => `${pathOf(todo)}/shares/${userId}`

  const operations = {
    create: ({ user }) => [as(user.id).post('/users/me/todos', title()), added],
    edit: ({ todo }) => todo && [as(todo.owner).patch(pathOf(todo), title()), wrote],
    editShared: ({ share }) => share && [as(share.userId).patch(pathOf(share.todo), title()), wrote],
    trash: ({ todo }) =>
      todo && [as(todo.owner).delete(pathOf(todo)), () => wrote(trash[trash.push(todo) - 1])],
    restore: ({ trashed }) =>
      trashed && [as(trashed.owner).post(`/users/me/trash/${trashed.id}/restore`), wrote],
    batch({ todo }) {
      if (!todo) return
      const last = pick([{ op: 'update', todo: title() }, { op: 'delete' }])
      const operations = [
        { op: 'create', todo: title() },
        { ...last, id: todo.id },
      ]
      const done = ({ results }) => {
        added(results[0].todo)
        wrote(todo)
      }
      return [as(todo.owner).post('/users/me/todos/batch', { operations }), done]
    },
    // Half of these change the role in a share that exists.
    share({ todo, user, share }) {
      const target = pick([share, undefined]) ?? { todo, userId: user.id }
      if (!target.todo || target.todo.owner === target.userId) return
      const role = pick(['viewer', 'editor', 'editor'])
      return [as(target.todo.owner).put(sharePath(target), { role }), () => shares.push(target)]
    },
    withdraw: ({ share }) => share && [as(share.todo.owner).delete(sharePath(share))],
    leave: ({ share }) => share && [as(share.userId).delete(sharePath(share))],
    erase: ({ user }) => [
      as(user.id).delete('/users/me'),
      () => {
        todos = todos.filter((todo) => todo.owner !== user.id)
        shares = shares.filter((share) => share.todo.owner !== user.id)
      },
    ],
  }

  async function run(name) {
    const choice = {
      user: pick(users),
      todo: pick(todos),
      share: pick(shares.slice(-8)),
      trashed: pick(trash.slice(-3)),
    }
    const [request, onSuccess] = operations[name](choice) ?? []
    if (!request) return
    const { status, body } = await request
    statuses.add(status)
    if (status >= 400) return
    succeeded.add(name)
    onSuccess?.(body)
  }

  return { as, pick, run, versions, statuses, succeeded, names: Object.keys(operations) }
}

async function rolesOf(world, userId, todos) {
  const roles = {}
  for (const todo of Object.values(todos).filter(({ owner }) => owner !== userId)) {
    const { body } = await world.as(todo.owner).get(`${pathOf(todo)}/shares`)
    roles[todo.id] = body.find((share) => share.userId === userId).role
  }
  return roles
}

test.for([1, 2])('after random concurrent changes, every copy equals the server (seed %i)', async (seed) => {
  const server = await startServer()
  const users = await Promise.all(Array.from({ length: USERS }, () => server.user()))
  const world = createWorld(seed, [server, await startServer({}, server)], users)
  const devices = users.flatMap(({ id }) => [1, 3].map((limit) => ({ id, replica: createReplica(limit) })))

  // Which writes succeed depends on their timing, so it goes on until every kind has.
  const isUntried = () => world.succeeded.size < world.names.length
  for (let round = 0; round < ROUNDS || (isUntried() && round < 4 * ROUNDS); round++) {
    // Each device reads one page during each of its writes, at its own pace.
    const activity = devices.map(async ({ id, replica }, device) => {
      for (let step = 0; step < STEPS; step++) {
        const erases = round === 1 && device < 2 && step === STEPS / 2
        await Promise.all([world.run(erases ? 'erase' : world.pick(DECK)), replica.pullPage(world.as(id))])
      }
    })
    await Promise.all(activity)

    for (const user of users) {
      const todos = await visibleTodos(user)
      const roles = await rolesOf(world, user.id, todos)
      for (const { id, version } of Object.values(todos)) expect(version).toBe(world.versions[id])
      for (const { replica } of devices.filter(({ id }) => id === user.id)) {
        expect(await replica.pull(user)).toEqual(todos)
        expect(replica.roles).toEqual(roles)
      }
    }
  }

  expect([200, 201, 204, 403, 404]).toEqual(expect.arrayContaining([...world.statuses]))
  expect(world.succeeded).toEqual(new Set(world.names))
  expect(devices.some(({ replica }) => replica.restarts > 0)).toBe(true)
  expect(devices.some(({ replica }) => replica.removals > 0)).toBe(true)
})
