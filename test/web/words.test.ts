import { expect, onTestFinished, test, vi } from 'vitest'
import { addDays, dueOf } from '../../src/web/data/due.ts'
import { formatDayInput, readDay, readTime } from '../../src/web/words/dates.ts'
import { linesOf, readLine } from '../../src/web/words/quick-add.ts'
import { describeRepeat } from '../../src/web/words/repeats.ts'
import { readTags } from '../../src/web/words/tags.ts'

/** A Wednesday. */
const now = new Date('2027-03-10T10:00')

function speak(locale) {
  const spy = vi.spyOn(Date.prototype, 'toLocaleDateString').mockImplementation(function (_, options) {
    return new Intl.DateTimeFormat(locale, options).format(this)
  })
  onTestFinished(() => spy.mockRestore())
}

test.each([
  [
    'Call the bank tomorrow 5pm #money !high',
    'Call the bank',
    '03-11 17:00',
    { tags: ['money'], priority: 'high' },
  ],
  ['Rent every month on the 1st', 'Rent', '04-01', { recurrence: { rule: 'FREQ=MONTHLY;BYMONTHDAY=1' } }],
  ['Bins every other Friday', 'Bins', '03-12', { recurrence: { rule: 'FREQ=WEEKLY;INTERVAL=2;BYDAY=FR' } }],
  ['Water every! 3 days', 'Water', '03-10', { recurrence: { from: 'completion' } }],
  ['Gym every monday 7am', 'Gym', '03-15 07:00', {}],
  ['Gym every Monday, 6pm', 'Gym', '03-15 18:00', { recurrence: { rule: 'FREQ=WEEKLY;BYDAY=MO' } }],
  [
    'Water every 3 days until May 20',
    'Water',
    '03-10',
    { recurrence: { rule: 'FREQ=DAILY;INTERVAL=3;UNTIL=20270520' } },
  ],
  ['Pay on the 1st of every month', 'Pay', '04-01', { recurrence: { rule: 'FREQ=MONTHLY;BYMONTHDAY=1' } }],
  [
    'Quiz the last Friday of each month',
    'Quiz',
    '03-26',
    { recurrence: { rule: 'FREQ=MONTHLY;BYDAY=-1FR' } },
  ],
  [
    'Gym daily until May 20 at 5pm',
    'Gym',
    '03-10 17:00',
    { recurrence: { rule: 'FREQ=DAILY;UNTIL=20270520' } },
  ],
  ...['at 5pm until May 20', 'until May 20 5pm'].map((words) => [
    `Pills every day ${words}`,
    'Pills',
    '03-10 17:00',
    { recurrence: { rule: 'FREQ=DAILY;UNTIL=20270520' } },
  ]),
  [
    'Pills every day from May 5 until May 20',
    'Pills',
    '05-05',
    { recurrence: { rule: 'FREQ=DAILY;UNTIL=20270520' } },
  ],
  [
    'Report weekly on Friday to boss',
    'Report to boss',
    '03-12',
    { recurrence: { rule: 'FREQ=WEEKLY;BYDAY=FR' } },
  ],
  ['Pay every 15th to landlord', 'Pay to landlord', '03-15', {}],
  ['Call at 3:30, tomorrow', 'Call', '03-11 15:30', {}],
  ['Call at 3.30', 'Call', '03-10 15:30', {}],
  ['Call tomorrow at 5:00 UTC', 'Call', '03-11 00:00', {}],
  ['Pay every 15th', 'Pay', '03-15', {}],
  ['Pick up at 3', 'Pick up', '03-10 15:00', {}],
  ['Pick up Friday at 3:30', 'Pick up', '03-12 15:30', {}],
  ['Fly at 03:30', 'Fly', '03-11 03:30', {}],
  ['Fly at 3am', 'Fly', '03-11 03:00', {}],
  ['Lunch at noon', 'Lunch', '03-10 12:00', {}],
  ['Pay in 2 days', 'Pay', '03-12', {}],
  ['Essay by Friday', 'Essay', '03-12', {}],
  ['Sat nav tomorrow', 'Sat nav', '03-11', {}],
  ['Call 5pm UTC', 'Call', '03-10 12:00', {}],
  // GET and EAT are time zones too.
  ['At 5pm get milk', 'get milk', '03-10 17:00', {}],
  ['Lunch 1pm eat salad', 'Lunch eat salad', '03-10 13:00', {}],
  ['Party March 20 15 people', 'Party 15 people', '03-20', {}],
  ['Call tomorrow, then eat', 'Call, then eat', '03-11', {}],
  ['Call (tomorrow)', 'Call', '03-11', {}],
  ['Call tomorrow #a 5pm', 'Call', '03-11 17:00', { tags: ['a'] }],
  ['Call tomorrow about it at 5pm', 'Call about it', '03-11 17:00', {}],
])('quick add reads "%s"', (line, title, when, more) => {
  speak('en-US')
  const [day, time] = when.split(' ')
  expect(readLine(line, now).fields).toMatchObject({ title, due: dueOf(`2027-${day}`, time), ...more })
})

test.each([
  'sun cream',
  'Enjoy the sun',
  'Email April',
  'Weekly report',
  'Fix #12',
  'Check each 5 items',
  'Watch every last episode',
  'Buy 2 apples',
  'Buy 5 m cable',
  'Buy 1/2 cup',
  'Upgrade to 10.11.12',
  'Review last Friday notes',
  "Read tomorrow's paper",
  'Trip 31 February',
  'See https://example.com/2027-04-01#top',
  'Tomorrow',
])('"%s" is only a title', (title) => {
  expect(readLine(title, now)).toEqual({ fields: { title }, findings: [] })
})

test.each([
  'Watch Friday Night Lights',
  'Call tomorrow about it at 5pm',
  'Rent every month on the 1st #home !low',
])('declining all that was found in "%s" leaves it whole', (title) => {
  const declined = readLine(title, now).findings.map(({ text }) => text)
  expect(declined).not.toEqual([])
  expect(readLine(title, now, declined)).toEqual({ fields: { title }, findings: [] })
})

test('pasted lines lose their bullets', () => {
  expect(linesOf('- [ ] Milk\r\n\n * Eggs\n-5 degrees')).toEqual(['Milk', 'Eggs', '-5 degrees'])
})

test.each([
  ...['31 February', '2/31/2027', '2027-02-31', '0027-03-01', '2027-03', '3/', 'Mar', '27'].map((text) => [
    text,
  ]),
  ...['Mar 1, 2', 'Mar 1, 202', '3/1/202', 'tomorrow 5pm', 'tomorrow at 5', 'tomorrow noon'].map((text) => [
    text,
  ]),
  ['Mar 1, 27', '2027-03-01'],
  ['1 Mar 27', '2027-03-01'],
  ['3/1/27', '2027-03-01'],
  ['Feb 29', '2028-02-29'],
  [' Friday ', '2027-03-12'],
  ['today', '2027-03-10'],
  ['in 3 days', '2027-03-13'],
])('the day "%s" is %s', (text, day = undefined) => {
  speak('en-US')
  expect(readDay(text, now)).toBe(day)
})

test.each([
  ['en-US', '2027-04-05'],
  ['en-GB', '2027-05-04'],
])('in %s, 4/5/2027 is %s, and a spelled day reads back', (locale, day) => {
  speak(locale)
  expect(readDay('4/5/2027', now)).toBe(day)
  const days = Array.from({ length: 100 }, (_, index) => addDays('2026-01-01', index * 11))
  expect(days.map((day) => readDay(formatDayInput(day), now))).toEqual(days)
})

test.each([
  ['09:30', '09:30'],
  ['930', '09:30'],
  ['17', '17:00'],
  ['5pm', '17:00'],
  ['5:30\u202fPM', '17:30'],
  ['12 a.m.', '00:00'],
  ['12pm', '12:00'],
  ...['24:00', '13pm', '9:60', '9:3', 'soon'].map((text) => [text, undefined]),
])('the time "%s" is %s', (text, time) => {
  expect(readTime(text)).toBe(time)
})

test.each([
  ['#work #urgent', ['work', 'urgent'], []],
  ['仕事、急ぎ', ['仕事', '急ぎ'], []],
  ['day off, C#, day off,', ['day off', 'C#'], []],
  ['# work', ['work'], []],
  [`a, ${'x'.repeat(61)}, ${'😀'.repeat(60)}`, ['a', '😀'.repeat(60)], ['x'.repeat(61)]],
])('the tags "%s"', (text, tags, tooLong) => {
  expect(readTags(text)).toEqual({ tags, tooLong })
})

test.each([
  ['FREQ=DAILY', 'Every day'],
  ['FREQ=WEEKLY;BYDAY=MO,TU,WE,TH,FR', 'Every weekday'],
  ['FREQ=WEEKLY;INTERVAL=2;BYDAY=MO,FR', 'Every 2 weeks on Monday and Friday'],
  ['FREQ=MONTHLY;BYMONTHDAY=1,22,-1', 'Every month on the 1st, 22nd and last day'],
  ['FREQ=MONTHLY;BYDAY=-2SU', 'Every month on the 2nd last Sunday'],
  ['FREQ=YEARLY;BYMONTH=2;BYMONTHDAY=13;COUNT=3', 'Every year on the 13th of February, 3 left'],
])('%s is "%s"', (rule, words) => {
  expect(describeRepeat({ rule, from: 'due' })).toBe(words)
})
