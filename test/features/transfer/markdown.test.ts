import { expect, test } from 'vitest'
import { sharedServer } from '../../support/server.ts'
import { importInto, shapeOf } from './samples.ts'

const server = await sharedServer()

async function read(file, query = '') {
  const user = await server.user()
  const { status, body } = await importInto(user, file, query)
  return { status, ...body, todos: await shapeOf(user) }
}

test.each([
  ['# Tasks\n* [X] A', [{ title: 'A', completed: true, list: 'Tasks' }]],
  ['Home\n====\n1. [ ] A, name', [{ title: 'A, name', list: 'Home' }]],
  ['> + [ ] A\n> \t- [ ] B', [{ title: 'A' }, { title: 'B', parent: 'A' }]],
  ['- A\n  - [ ] B', [{ title: 'A' }, { title: 'B', parent: 'A' }]],
  [
    '- [ ] A\n  - one\n  - [ ] B\n\n  two',
    [
      { title: 'A', notes: '- one\n\ntwo' },
      { title: 'B', parent: 'A' },
    ],
  ],
  ['- [ ] A\n  ```\n  - [ ] B\n  ```', [{ title: 'A', notes: '```\n- [ ] B\n```' }]],
  ['---\ntags:\n  - b\n---\n- [ ] A\n\n* * *', [{ title: 'A' }]],
  ['- [ ] A ⏫ 📅 2027-03-01', [{ title: 'A', priority: 'high', due: '2027-03-01' }]],
  ['- [-] A', [{ title: 'A', completed: true, notes: 'Status: cancelled' }]],
  ['---\ntitle: Trip\ntags: [travel, todo]\n---\n- [ ] A, b', [{ title: 'A, b' }]],
  ['Todo, before Friday:\n- [x] A', [{ title: 'A', completed: true }]],
  ['Tasks; notes\n- [ ] A', [{ title: 'A' }]],
  ['Tasks\nBuy 5" nails\n- [ ] A', [{ title: 'A' }]],
  ['- [ ] A\n- [ ] Sort: name, date, title', [{ title: 'A' }, { title: 'Sort: name, date, title' }]],
])('%j is read as Markdown', async (file, todos) => {
  const result = await read(file)
  expect([result.format, result.todos]).toEqual(['markdown', todos])
})

test('what belongs to no task is named', async () => {
  const { warnings } = await read('# Plans\n## Trip\nSome words\n- [ ] A\n## Later')
  expect(warnings.map(({ row }) => row)).toEqual([1, 3, 5])
})

test.each([
  'Title,Notes\nA,"b\n- [ ] c"',
  'Title\n"A\n- [ ] c"',
  'Title,Notes\nA,"b ""c""\n- [ ] d"',
  'Title,Due\n- [ ] A,2027-03-01',
])('%j stays CSV', async (file) => {
  expect((await read(file)).format).toBe('csv')
})

test('a checklist in a cell under an unknown header asks for columns', async () => {
  expect(await read('Quoi;Détail\nA;"b\n- [ ] c"')).toMatchObject({
    status: 400,
    errors: [{ field: 'columns' }],
  })
})

test('a list with no boxes is advised as Markdown, which reads it', async () => {
  const file = '# Trip\n- Book\n- Pack'
  expect((await read(file)).detail).toContain('add format=markdown')
  expect((await read(file, 'format=markdown')).imported).toBe(2)
})

test('a checklist is not garbled as todo.txt', async () => {
  expect((await read('- [ ] A', 'format=todotxt')).detail).toContain('looks like markdown')
})

test('a subtask is known by the tasks above it', async () => {
  const user = await server.user()
  await importInto(user, '- [ ] A\n  - [ ] Check')
  const { body } = await importInto(user, '- [ ] B\n  - [ ] Check\n- [ ] A\n  - [ ] Check')
  expect(body).toMatchObject({ imported: 2, skipped: 2 })
  expect((await shapeOf(user)).flatMap(({ parent }) => parent ?? []).sort()).toEqual(['A', 'B'])
})
