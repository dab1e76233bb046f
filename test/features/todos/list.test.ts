import { afterAll, describe, expect, test } from 'vitest'
import { nextLink, outcome } from '../../support/client.ts'
import { createTestDatabase } from '../../support/database.ts'
import { sharedServer } from '../../support/server.ts'

// The locale that knows least about letters.
const database = await createTestDatabase(
  `template template0 locale 'C' locale_provider libc encoding 'UTF8'`,
)
afterAll(database.drop)
const server = await sharedServer({}, { database })
const TODOS = '/users/me/todos'

async function userWith(todos) {
  const user = await server.user()
  await user.post(`${TODOS}/batch`, { operations: todos.map((todo) => ({ op: 'create', todo })) })
  return user
}

describe('filters', async () => {
  const TITLES = {
    a: { title: 'Visit the ÉCOLE', tags: ['x', 'y'], priority: 'high', due: '2027-03-01' },
    b: { title: '买牛奶和面包', tags: ['x'], completed: true, due: '2027-03-01T09:00:00Z' },
    c: { title: '100% a_b', notes: 'Straße ΟΔΟΣ İzmir', priority: 'low', due: '2027-03-02' },
    d: { title: '100 axb' },
  }
  const user = await userWith(Object.values(TITLES))
  const keysOf = (todos) =>
    todos.map(({ title }) => Object.keys(TITLES).find((key) => TITLES[key].title === title)).join('')

  test.for([
    ['completed=true', 'b'],
    ['completed=false', 'acd'],
    ['tag=x', 'ab'],
    ['tag=x&tag=y', 'a'],
    ['priority=high&priority=low', 'ac'],
    ['dueBefore=2027-03-02', 'ab'],
    ['dueBefore=2027-03-01T09:00:00Z', 'a'],
    ['dueAfter=2027-03-01', 'c'],
    ['dueAfter=9999-12-31', ''],
    ['tag=x&completed=false', 'a'],
    ['dueBefore=2027-03-01T00:00:00-08:00', ''],
    ['dueBefore=2027-03-01T00:00:01-08:00', 'a'],
    ['dueAfter=2027-03-01T23:00:00-08:00', 'c'],
    ['dueBefore=2027-03-01T08:00:00Z&timeZone=America/Los_Angeles', ''],
    ['dueBefore=2027-03-01&timeZone=Pacific/Honolulu', 'b'],
    ['dueAfter=2027-02-28&timeZone=Pacific/Honolulu', 'ac'],
    ['dueBefore=0001-01-01&dueAfter=9999-12-31&timeZone=Asia/Tokyo', ''],
    ['due=none', 'd'],
    ['due=any', 'abc'],
    ['search=ecole VISIT', 'a'],
    ['search=y école', 'a'],
    ['search=strasse 100 ΟΔΌΣ', 'c'],
    ['search=visit 100', ''],
    ['q=ecole', ''],
    ['q=école', 'a'],
    ['q=e\u0301cole', 'a'],
    ['q=牛奶', 'b'],
    ['q=STRASSE', 'c'],
    ['q=οδος', 'c'],
    ['q=izmir', 'c'],
    ['q=100%25', 'c'],
    ['q=a_b', 'c'],
    ["q=\\'", ''],
    ['q=', 'abcd'],
  ])('%s finds "%s"', async ([query, expected]) => {
    expect(keysOf(await user.all(`${TODOS}?limit=1&${query}`))).toBe(expected)
  })

  test.for([
    'completed=maybe',
    'priority=top',
    'dueAfter=soon',
    'sort=title',
    'timeZone=Mars',
    'due=soon',
    'q=%00',
  ])('%s is a 422', async (query) => {
    expect(outcome(await user.get(`${TODOS}?${query}`))).toBe('422 validation_failed')
  })

  test('choose what a DELETE moves to the trash, and an empty one is refused', async () => {
    const own = await userWith(Object.values(TITLES))
    for (const query of ['q=', 'tag=', 'priority=', 'completed=', 'limit=1']) {
      expect(outcome(await own.delete(`${TODOS}?${query}`))).toBe('422 validation_failed')
    }
    await own.delete(`${TODOS}?tag=x`)
    expect(keysOf(await own.all(TODOS))).toBe('cd')
  })

  test('search follows an edit', async () => {
    const own = await server.user()
    await own.patch((await own.addTodo({ title: 'Before', notes: 'Same' })).url, { title: 'After' })
    const found = await Promise.all(
      ['before', 'after', 'same'].map(async (q) => (await own.all(`${TODOS}?q=${q}`)).length),
    )
    expect(found).toEqual([0, 1, 1])
  })
})

const PRIORITIES = ['none', 'low', 'medium', 'high']
const RANKS = {
  createdAt: (todo) => Date.parse(todo.createdAt),
  updatedAt: (todo) => Date.parse(todo.updatedAt),
  due: (todo) => Date.parse(todo.due),
  priority: (todo) => PRIORITIES.indexOf(todo.priority),
  order: (todo) => todo.order,
}
const variety = (n) => ({
  title: `${n}`,
  priority: PRIORITIES[n % 4],
  order: [0.1 + 0.2, 0.3, -1e300][n % 3],
  due: [null, '2027-03-01', '2027-03-01T00:00:00Z', '2026-01-01T00:00:00.001Z', null][n % 5],
})

test.for(Object.keys(RANKS).flatMap((name) => [name, `-${name}`]))(
  'pages by %s skip and repeat nothing, with ties, null dates and inserts in between',
  async (sort) => {
    const user = await userWith(Array.from({ length: 24 }, (_, n) => variety(n)))
    const original = await user.all(TODOS)
    const seen = []
    for (let next = `${TODOS}?limit=5&sort=${sort}`; next; ) {
      const page = await user.get(next)
      seen.push(...page.body)
      await server.clock.advance(1)
      await user.addTodo(variety(seen.length + 1))
      next = nextLink(page)
    }
    expect(new Set(seen.map(({ id }) => id)).size).toBe(seen.length)
    expect(seen).toEqual(expect.arrayContaining(original))

    const sign = sort.startsWith('-') ? -1 : 1
    const ranks = seen
      .map(RANKS[sort.replace('-', '')])
      .map((rank) => (Number.isNaN(rank) ? Number.MAX_VALUE : sign * rank))
    expect(ranks).toEqual(ranks.toSorted((a, b) => a - b))
  },
)
