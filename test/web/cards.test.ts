import { expect, test } from 'vitest'
import { bothNotes } from '../../src/web/data/conflicts.ts'
import { movedRepeat } from '../../src/web/data/series.ts'
import { plainWords } from '../../src/web/data/wording.ts'
import { sharedServer } from '../support/server.ts'

const server = await sharedServer()
const UNKNOWN = '01a296ab-00d1-76f3-ba46-4d0e7088b2d9'

test.each([
  ['', 'Oat', 'Soy', 'Soy\n\nOat'],
  ['Shop', 'Shop\nOat', 'Shop\nSoy', 'Shop\nSoy\n\nOat'],
  ['End', 'Oat\nEnd', 'Soy\nEnd', 'Soy\nEnd\n\nOat'],
  ['Soy', 'Soy\n\nOat', 'Soy, two', 'Soy, two\n\nOat'],
  ['Shop', 'Shop\nOat', 'Soy', 'Soy\n\nShop\nOat'],
  ['', 'Tea', 'Teapot', 'Teapot\n\nTea'],
  ['Shop', 'Oat', '', 'Oat'],
])('from %j, keeping both %j and %j gives %j', (base, mine, theirs, both) => {
  expect(bothNotes(base, mine, theirs)).toBe(both)
})

test.each([
  ['WEEKLY', '2030-03-05', 'WEEKLY'],
  ['WEEKLY;BYDAY=MO', '2030-03-05', 'WEEKLY;BYDAY=TU'],
  ['WEEKLY;BYDAY=MO', '2030-03-06T01:00:00.000Z', 'WEEKLY;BYDAY=WE'],
  ['WEEKLY;BYDAY=MO,FR', '2030-03-05', 'WEEKLY;BYDAY=TU,FR'],
  ['WEEKLY;BYDAY=MO,FR', '2030-03-08', 'WEEKLY;BYDAY=MO,FR'],
  ['MONTHLY;BYMONTHDAY=4', '2030-03-20', 'MONTHLY;BYMONTHDAY=20'],
  ['MONTHLY;BYMONTHDAY=-1', '2030-04-30', 'MONTHLY;BYMONTHDAY=-1'],
  ['MONTHLY;BYDAY=1MO', '2030-03-12', 'MONTHLY;BYDAY=2TU'],
  ['MONTHLY;BYDAY=1MO', '2030-03-29', 'MONTHLY;BYDAY=-1FR'],
  ['YEARLY;BYMONTH=3;BYMONTHDAY=4', '2030-04-01', 'YEARLY;BYMONTH=4;BYMONTHDAY=1'],
  ['YEARLY;BYDAY=9MO', '2030-03-05', 'YEARLY;BYDAY=9MO'],
  ['MONTHLY;BYDAY=MO,TU;BYSETPOS=1', '2030-03-06', 'MONTHLY;BYDAY=MO,TU;BYSETPOS=1'],
])('%s, moved from Monday 4 March to %s from now on, is %s', (rule, to, moved) => {
  const recurrence = { rule: `FREQ=${rule}`, timeZone: 'Europe/Berlin', from: 'due' }
  expect(movedRepeat(recurrence, '2030-03-04', to).rule).toBe(`FREQ=${moved}`)
})

test.each([
  [{ parentId: '1-2-3-4' }, 'belongs under'],
  [{ parentId: UNKNOWN }, 'belongs under'],
  [{ listId: UNKNOWN }, 'Its list was deleted'],
  [{ title: 'x'.repeat(2000) }, 'The title must be at most'],
  [{ notes: 'x'.repeat(20_000) }, 'The note must be at most'],
  [{ tags: ['x'.repeat(100)] }, 'A tag must be at most'],
  [{ recurrence: { rule: 'FREQ=DAILY' } }, 'needs a date'],
  [{ due: '2030-03-04', recurrence: { rule: 'FREQ=DAILY;UNTIL=20290101' } }, 'no day on or after'],
])('refusal %# is put in plain words', async (fields, words) => {
  const { body } = await (await server.user()).post('/users/me/todos', { title: 'Milk', ...fields })
  expect(plainWords(body.detail)).toContain(words)
  expect(plainWords(body.detail)).not.toContain('"')
})

test("an import's guess at a date is shown in local time", () => {
  const warning = 'The date "tonight" had to be guessed, as "2020-03-04T02:30:00.000Z".'
  expect(plainWords(warning)).toMatch(/"tonight" had to be guessed: Mar 3, 2020, 9:30\sPM\.$/)
})
