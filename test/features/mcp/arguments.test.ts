import { expect, test } from 'vitest'
import { addList } from '../../support/lists.ts'
import { postTool } from '../../support/mcp.ts'
import { sharedServer } from '../../support/server.ts'

const server = await sharedServer()
const FULL = { title: 'Rent', notes: 'Ask', due: '2027-03-01', tags: ['home'], priority: 'high' }

/** A tool's structured answer, or the text of its error. */
async function use(user, name, input) {
  const { result, text } = await postTool(user, name, input)
  expect(result, text).toBeDefined()
  return result.isError ? result.content[0].text : result.structuredContent
}

async function withTodo(fields = FULL) {
  const user = await server.user()
  const todo = await user.addTodo(fields)
  const update = (patch) => use(user, 'update_todos', { todos: [{ id: todo.id, ...patch }] })
  return { user, todo, update, stored: async () => (await user.get(todo.url)).body }
}

test.for([[null], ['']])('%j leaves every optional argument unset', async ([blank]) => {
  const { user, todo } = await withTodo()
  const { body } = await user.post('/mcp', { jsonrpc: '2.0', id: 1, method: 'tools/list' })
  const [find, lists, add] = body.result.tools.map(({ inputSchema }) => inputSchema.properties)
  const blanks = (properties) => Object.fromEntries(Object.keys(properties).map((name) => [name, blank]))
  expect(await use(user, 'find_todos', blanks(find))).toEqual({ todos: [todo] })
  expect(await use(user, 'get_lists', blanks(lists))).toEqual({ lists: [] })
  const todos = [{ ...blanks(add.todos.items.properties), title: 'A' }]
  expect(await use(user, 'add_todos', { todos })).toMatchObject({
    todos: [{ title: 'A', notes: '', due: null, tags: [], recurrence: null }],
  })
})

test.for([
  { limit: '1' },
  { completed: 'false' },
  { completed: 'False' },
  { tag: 'home' },
  { tag: '["home"]' },
  { tag: [], priority: [], listId: ' ' },
  { priority: 'High' },
  { when: 'null', limit: 'null' },
  { toolCallId: 'call_1', tool: 'find_todos', sessionId: 's', action: 'sendMessage', chatInput: 'Hi' },
  { wait_for_previous: true },
  '{"limit":"1"}',
  '',
  [[]],
  [null],
])('find_todos takes %j', async (given) => {
  const { user, todo } = await withTodo()
  expect(await use(user, 'find_todos', Array.isArray(given) ? given[0] : given)).toEqual({ todos: [todo] })
})

test('JSON in a string and a lone item are taken at every level, and text stays text', async () => {
  const user = await server.user()
  const recurrence = { rule: 'FREQ=DAILY', timeZone: 'UTC', from: 'due' }
  const todo = { title: '["1"]', notes: 'null', due: '2027-03-01', tags: ['2027'], order: 1.5, recurrence }
  const loose = { ...todo, tags: [2027], order: '1.5', recurrence: JSON.stringify(recurrence) }
  for (const todos of [JSON.stringify([todo]), [JSON.stringify(loose)], todo, JSON.stringify(loose)]) {
    const added = await use(user, 'add_todos', { todos })
    expect(added).toMatchObject({ todos: [todo] })
    const [{ id }] = added.todos
    expect(await use(user, 'delete_todos', { ids: id })).toEqual({ deleted: [id] })
  }
  for (const empty of [{}, { rule: '', timeZone: null }])
    expect(await use(user, 'add_todos', { todos: [{ title: 'A', recurrence: empty }] })).toMatchObject({
      todos: [{ recurrence: null }],
    })
})

test.for([
  ['find_todos', { complete: null }, '"complete" is not known'],
  ['find_todos', { time_zone: '' }, '"time_zone" is not known'],
  ['find_todos', { action: 'delete' }, '"action" is not known'],
  ['find_todos', '{"__proto__":{},"constructor":null}', '"constructor" is not known'],
  ['find_todos', { limit: '0x10' }, '"limit" must be'],
  ['find_todos', { limit: '1.5' }, '"limit" must be a whole number'],
  ['find_todos', { completed: 'no' }, '"completed" must be true or false'],
  ['find_todos', { tag: 'home, work' }, '"tag" must be an array'],
  ['find_todos', { tag: '["home"' }, '"tag" must be an array'],
  ['add_todos', { todos: '[{"title":"A","dew":null}]' }, '"todos.0.dew" is not known'],
  ['add_todos', { todos: [{ title: 'A', toolCallId: '1' }] }, '"todos.0.toolCallId" is not known'],
  ['add_todos', { todos: [{ title: 'A', recurrence: { rul: '' } }] }, 'recurrence.rul" is not known'],
  ['add_todos', { todos: [{ title: null }] }, '"todos.0.title" must be text'],
  ['add_todos', { todos: [{ title: 'A' }, null] }, '"todos.1" must be a JSON object'],
  ['add_todos', { todos: '[{"title":"\\u0000"}]' }, 'NUL'],
  ['delete_todos', { ids: '' }, '"ids"'],
])('%s refuses %j', async ([name, input, words]) => {
  const user = await server.user()
  expect(await use(user, name, input)).toContain(words)
  expect(await user.all('/users/me/todos')).toEqual([])
})

test('JSON in strings is bounded, also in sum', async () => {
  const user = await server.user()
  const add = (todos) => use(user, 'add_todos', { todos })
  expect(await add('['.repeat(50_000) + ']'.repeat(50_000))).toContain('nested more than')
  for (const field of ['tags', 'other'])
    expect(await add(Array(10).fill(JSON.stringify({ [field]: Array(9000).fill(0) })))).toContain('values')
})

test('null, "" and [] still clear what they can, and otherwise change nothing', async () => {
  const { update, stored } = await withTodo()
  await update({ completed: 'true', version: '1', title: '', notes: null, due: '', tags: null })
  expect(await stored()).toMatchObject({ ...FULL, completed: true })
  await update({ title: null, notes: '', tags: [] })
  expect(await stored()).toMatchObject({ ...FULL, notes: '', tags: [] })
  await update({ due: null })
  expect((await stored()).due).toBe(null)
  await update({ due: FULL.due })
  await update({ due: 'null' })
  expect((await stored()).due).toBe(null)
})

test('a blank that may be only a filler erases nothing', async () => {
  const { user, todo, update, stored } = await withTodo()
  await user.patch(todo.url, { listId: (await addList(user)).id })
  const before = await stored()
  const nulls = { completed: true, title: null, notes: null, due: null, listId: null, parentId: null }
  const refusal = await update(nulls)
  expect(refusal).toMatch(/"todos.0.due" would be cleared.*"todos.0.listId" would be cleared/)
  expect(refusal).not.toContain('parentId')
  expect(await update({ title: '', notes: '', tags: [] })).toMatch(/notes" would be.*tags" would be/)
  expect(await update({ title: 'null', notes: 'null', priority: 'null' })).toMatch(
    /title" would be.*notes" would be/,
  )
  expect(await update({ due: '' })).toContain('To clear')
  expect(await stored()).toEqual(before)

  const bare = await withTodo({ title: 'Bare' })
  expect(await bare.update(nulls)).toMatchObject({ todos: [{ title: 'Bare', completed: true }] })
})

test('the answer names the blanks that it left out', async () => {
  const { user, todo } = await withTodo()
  const { result } = await postTool(user, 'update_todos', { todos: [{ id: todo.id, title: 'B', due: '' }] })
  expect(result.content[1]?.text).toContain('"todos.0.due"')
})
