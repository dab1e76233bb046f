// What users can do while they hold a lock, and how long it takes to shut them out meanwhile.
import { randomUUID } from 'node:crypto'
import { setTimeout as sleep } from 'node:timers/promises'
import { allOf, fileOf, probe, statusesOf, TODOS, times } from './support.js'

const ANCIENT = {
  title: 'Ancient',
  due: '1800-01-01',
  recurrence: { rule: 'FREQ=DAILY;COUNT=1000;BYMONTH=2;BYMONTHDAY=29' },
}

const toggles = (count, id) => times(count, (n) => ({ id, completed: n % 2 === 0 }))
const inBatch = (user, edits) =>
  user('POST', `${TODOS}/batch`, { operations: edits.map(({ id, ...todo }) => ({ op: 'update', id, todo })) })
const inMcp = (user, todos) =>
  user('POST', '/mcp', {
    jsonrpc: '2.0',
    id: 1,
    method: 'tools/call',
    params: { name: 'update_todos', arguments: { todos } },
  })

/** Repeats `busy` without a pause, and meanwhile times each of the named requests. */
async function during(busy, requests) {
  let isDone = false
  const loops = times(2, () => probe(() => isDone, busy))
  const remarks = []
  for (const [name, request] of Object.entries(requests)) {
    await sleep(700)
    const { status, ms } = await request()
    remarks.push(`${name}: ${status} in ${Math.round(ms)} ms`)
  }
  isDone = true
  return [statusesOf((await Promise.all(loops)).flat()), ...remarks].join('; ')
}

export function lockLoads(_stage, _url, as) {
  async function sharedList(name, members) {
    const [owner, ...editors] = await Promise.all(times(members + 1, (n) => as(`${name}${n}`)))
    const { id } = (await owner('POST', '/users/me/lists', { name })).body
    const path = `/users/${name}0/lists/${id}`
    for (const editor of editors) {
      const { code } = (await owner('POST', `${path}/invitations`, { role: 'editor' })).body
      await editor('POST', '/users/me/invitations/accept', { code })
    }
    return { owner, editors, id, path }
  }

  async function addTree(owner, list) {
    const root = {
      id: randomUUID(),
      title: 'Root',
      due: '2030-01-01',
      recurrence: { rule: 'FREQ=DAILY' },
      listId: list,
    }
    const { todos, ...file } = fileOf(989, { parentId: root.id })
    const lists = list ? [{ id: list, name: 'List' }] : []
    await owner('POST', '/users/me/import', { ...file, version: 2, lists, todos: [root, ...todos] })
    return (await owner('GET', `${TODOS}?search=Root`)).body[0].id
  }

  const shutOut = (name, { owner, editors, path }) => ({
    "the owner's write": () => owner('POST', TODOS, { title: 'Own', listId: path.slice(-36) }),
    leaving: () => editors[1]('DELETE', `${path}/members/me`),
    blocking: () => editors[2]('PUT', `/users/me/blocked/${name}0`),
    erasure: () => editors[3]('DELETE', '/users/me'),
    removal: () => owner('DELETE', `${path}/members/${name}1`),
  })

  return {
    async 'An editor toggles a repeat from 1800, 50 times a call'() {
      const list = await sharedList('ancient', 4)
      const { id } = (await list.owner('POST', `${list.path}/todos`, ANCIENT)).body
      return () => during(() => inMcp(list.editors[0], toggles(50, id)), shutOut('ancient', list))
    },
    async 'A stranger shares it, and toggles it 100 times a batch'() {
      const [stranger, blocker, eraser] = await Promise.all(
        ['stranger', 'blocker', 'eraser'].map((id) => as(id)),
      )
      const { id } = (await stranger('POST', TODOS, ANCIENT)).body
      for (const user of ['blocker', 'eraser'])
        await stranger('PUT', `${TODOS}/${id}/shares/${user}`, { role: 'viewer' })
      return () =>
        during(() => inBatch(stranger, toggles(100, id)), {
          blocking: () => blocker('PUT', '/users/me/blocked/stranger'),
          erasure: () => eraser('DELETE', '/users/me'),
        })
    },
    async 'Ten users toggle it, and a repeat with 989 subtasks, six times each'() {
      const users = await Promise.all(times(10, (n) => as(`toggler${n}`)))
      const batches = []
      for (const user of users)
        for (const id of [(await user('POST', TODOS, ANCIENT)).body.id, await addTree(user)])
          batches.push(() => inBatch(user, toggles(6, id)))
      return () => allOf(batches.map((send) => send()))
    },
    async 'An editor toggles 989 subtasks for 50 members, over and over'() {
      const list = await sharedList('team', 50)
      const id = await addTree(list.owner, list.id)
      let count = 0
      const toggle = () => inMcp(list.editors[0], [{ id, completed: count++ % 2 === 0 }])
      return async () => {
        const { status, ms } = await inBatch(list.owner, toggles(30, id))
        return `30 in a batch: ${status} in ${Math.round(ms)} ms; ${await during(toggle, shutOut('team', list))}`
      }
    },
    async 'An owner imports and deletes 100,000 todos, while members go'() {
      const list = await sharedList('hoarder', 4)
      const file = JSON.stringify(fileOf(100_000))
      const { leaving, blocking, erasure, removal } = shutOut('hoarder', list)
      const later = (ms, request) =>
        sleep(ms)
          .then(request)
          .then(({ status, ms }) => `${status} in ${Math.round(ms)} ms`)
      return async () => {
        const going = [later(8000, leaving), later(10_000, removal)]
        const answers = [await list.owner('POST', '/users/me/import', file)]
        going.push(later(1000, blocking), later(3000, erasure))
        answers.push(await list.owner('DELETE', TODOS))
        return [statusesOf(answers), ...(await Promise.all(going))].join('; ')
      }
    },
  }
}
