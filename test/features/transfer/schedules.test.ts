import { expect, test } from 'vitest'
import { createTestClock } from '../../support/clock.ts'
import { sharedServer } from '../../support/server.ts'
import { importInto, shapeOf } from './samples.ts'

const server = await sharedServer({}, { clock: createTestClock(Date.parse('2026-12-24T08:00:00Z')) })

async function read(file) {
  const user = await server.user()
  const { body } = await importInto(user, file)
  return { ...body, todo: (await shapeOf(user))[0] }
}

test.each([
  ['yearly 3rd June', '2027-06-03', 'FREQ=YEARLY;BYMONTH=6;BYMONTHDAY=3'],
  ['June 3 every year', '2027-06-03', 'FREQ=YEARLY;BYMONTH=6;BYMONTHDAY=3'],
  ['monthly 15th', '2027-01-15', 'FREQ=MONTHLY;BYMONTHDAY=15'],
  ['every 2 weeks fri', '2026-12-25', 'FREQ=WEEKLY;INTERVAL=2;BYDAY=FR'],
  ['every evening', '2026-12-24T19:00:00.000Z', 'FREQ=DAILY'],
  ['every day starting 20 Dec until 1 Oct', '2026-12-20', 'FREQ=DAILY;UNTIL=20271001'],
  ['20 Dec', '2026-12-20'],
  ['Nov 3 10:00', '2026-11-03T10:00:00.000Z'],
  ['5 Jan', '2027-01-05'],
  ['monday', '2026-12-28'],
  ['every two weeks', '2026-12-24', 'FREQ=WEEKLY;INTERVAL=2'],
  ['every Mon Wed Fri', '2026-12-25', 'FREQ=WEEKLY;BYDAY=MO,WE,FR'],
  ['monthly Jan 1', '2027-01-01', 'FREQ=MONTHLY'],
  ['12/28', '2026-12-28'],
  ['4/5', undefined],
  ['every 8 hours', undefined],
])("on 24 December, Todoist's %j is due %s", async (words, due, rule = undefined) => {
  const { todo } = await read(`TYPE,CONTENT,DATE\ntask,A,${words}`)
  expect([todo.due, todo.recurrence?.rule]).toEqual([due, rule])
})

const observance = (name, month, offset) =>
  `BEGIN:${name}\nDTSTART:19700101T020000\nTZOFFSETTO:${offset}\nRRULE:FREQ=YEARLY;BYMONTH=${month};BYDAY=-1SU\nEND:${name}\n`
const zone = (tzid, winter, summer) =>
  `BEGIN:VTIMEZONE\nTZID:${tzid}\n${observance('STANDARD', 10, winter)}${observance('DAYLIGHT', 3, summer)}END:VTIMEZONE\n`
const calendar = (lines, zones = '') =>
  `BEGIN:VCALENDAR\nBEGIN:VTODO\nSUMMARY:A\n${lines}\nEND:VTODO\n${zones}END:VCALENDAR`

test.each([
  ['BST', '+0000', '+0100', '08', 'Europe/London'],
  ['IST', '+0000', '+0100', '08', 'Europe/Dublin'],
  ['EST', '-0500', '-0400', '13', 'America/New_York'],
  ['CET', '+0100', '+0200', '07', 'CET'],
  ['PST', '+0800', '+0800', '01', 'UTC'],
])("the file's own zone %s counts", async (tzid, winter, summer, hour, timeZone) => {
  const lines = `DUE;TZID=${tzid}:20270701T090000\nRRULE:FREQ=DAILY`
  expect((await read(calendar(lines, zone(tzid, winter, summer)))).todo).toMatchObject({
    due: `2027-07-01T${hour}:00:00.000Z`,
    recurrence: { timeZone },
  })
})

test('BST with no definition is British, and named as a guess', async () => {
  expect(await read(calendar('DUE;TZID=BST:20270701T090000'))).toMatchObject({
    todo: { due: '2027-07-01T08:00:00.000Z' },
    warnings: [{ message: expect.stringContaining('guessed') }],
  })
})

test.each([
  ['DUE:20270104\nEXDATE;VALUE=DATE:20270111,20270104', '2027-01-18'],
  ['DUE:20270104\nEXDATE:20270111', '2027-01-04'],
  ['DUE:20270104\nEXDATE:20270104T000000Z', '2027-01-11'],
  ['DTSTART:20270104\nDUE:20270106\nEXDATE:20270104\nEXDATE:20270111', '2027-01-20'],
  ['DUE;TZID=Europe/Berlin:20270322T003000\nEXDATE:20270321T233000Z,20270329', '2027-04-04T22:30:00.000Z'],
  [
    'DUE;TZID=Office:20270322T090000\nEXDATE;TZID=Office:20270322T090000,20270329T090000',
    '2027-04-05T07:00:00.000Z',
  ],
])('a weekly %j is first due %s', async (lines, due) => {
  const { todo } = await read(calendar(`${lines}\nRRULE:FREQ=WEEKLY`, zone('Office', '+0100', '+0200')))
  expect([todo.due, todo.completed]).toEqual([due, undefined])
})

test.each([
  ['FREQ=DAILY;COUNT=3', { due: '2027-01-05', recurrence: { rule: 'FREQ=DAILY;COUNT=2' } }],
  ['FREQ=DAILY;COUNT=1', { completed: true }],
])('an excluded date uses up one of %s', async (rule, todo) => {
  expect((await read(calendar(`DUE:20270104\nEXDATE:20270104\nRRULE:${rule}`))).todo).toMatchObject(todo)
})

test('a rule that we cannot follow does not complete its todo', async () => {
  const { todo } = await read(calendar('DUE:20270104\nEXDATE:20270104\nRRULE:FREQ=HOURLY'))
  expect(todo.completed).toBeUndefined()
})
