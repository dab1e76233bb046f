import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect, onTestFinished, test, vi } from 'vitest'
import { createFolder } from '../../support/process.ts'
import { sharedServer } from '../../support/server.ts'
import { addSharedTodo, pathOf } from './replica.ts'

const [, source] = readFileSync('docs/sync.md', 'utf8').match(/```js\r?\n(.+?)```/s)
const server = await sharedServer()

async function deviceOf(user) {
  const { createSyncClient } = await import(join(createFolder({ 'client.mjs': source }), 'client.mjs'))
  const device = createSyncClient(server.url, () => user.token)
  await device.sync()
  return device
}

test("the guide's client creates a todo once, although the first answer is lost", async () => {
  const user = await server.user()
  const device = await deviceOf(user)
  device.create({ title: 'Buy milk' })
  const realFetch = fetch
  const spy = vi.spyOn(globalThis, 'fetch').mockImplementationOnce(async (...request) => {
    await realFetch(...request)
    throw new Error('Offline')
  })
  onTestFinished(() => spy.mockRestore())

  await expect(device.sync()).rejects.toThrow('Offline')
  await device.sync()
  expect(Object.values(device.state.todos)).toMatchObject([{ title: 'Buy milk' }])
})

test("the guide's client merges edits to different fields, and sets a true conflict aside", async () => {
  const [owner, editor] = [await server.user(), await server.user()]
  const todo = await addSharedTodo(owner, editor)
  const device = await deviceOf(editor)
  device.edit(todo.id, { notes: 'Draft' })
  device.edit(todo.id, { notes: 'Final' })
  device.edit(todo.id, { title: 'Mine' })
  await owner.patch(pathOf(todo), { title: 'Theirs' })

  await device.sync()
  expect(device.state).toMatchObject({
    todos: { [todo.id]: { title: 'Theirs', notes: 'Final' } },
    outbox: [],
    refused: [{ fields: { title: 'Mine' }, status: 412 }],
  })

  device.edit(todo.id, { notes: 'Too late' })
  await owner.delete(`${pathOf(todo)}/shares/${editor.id}`)
  await device.sync()
  expect([device.state.todos, device.state.refused[1].status]).toEqual([{}, 403])
})

test("the guide's client replaces its copy after a 410", async () => {
  const user = await server.user()
  await user.addTodo()
  const device = await deviceOf(user)
  await user.delete('/users/me')
  const fresh = await user.addTodo()
  await device.sync()
  expect(device.state.todos).toEqual({ [fresh.id]: fresh })
})
