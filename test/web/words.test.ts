import { beforeEach, describe, expect, test } from 'vitest'
import { addDays, dueOf } from '../../src/web/data/due.ts'
import { formatDayInput, readDay, readSchedule, readTime } from '../../src/web/words/dates.ts'
import { linesOf, readLine, readLines } from '../../src/web/words/quick-add.ts'
import { describeRepeat } from '../../src/web/words/repeats.ts'
import { readTags, tagsOf } from '../../src/web/words/tags.ts'
import { LOCALES, speak } from './locale.ts'

/** A Wednesday. */
const now = new Date('2027-03-10T10:00')

describe.each(LOCALES)('in %s', (locale) => {
  beforeEach(() => speak(locale))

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
    ['3/1/27', locale === 'en-US' ? '2027-03-01' : '2027-01-03'],
    ['Feb 29', '2028-02-29'],
    [' Friday ', '2027-03-12'],
    ['today', '2027-03-10'],
    ['in 3 days', '2027-03-13'],
  ])('the day "%s" is %s', (text, day = undefined) => {
    expect(readDay(text, now)).toBe(day)
  })

  test.each([
    ['tomorrow 5pm', '2027-03-11', '17:00'],
    ['Friday', '2027-03-12', '08:00'],
    ['2-3pm', '2027-07-01', '14:00'],
    ['9am UTC', '2027-07-01', '05:00'],
    ['in 2 hours', '2027-03-10', '12:00'],
  ])('"%s" in a field moves 1 July at 8:00 to %s at %s', (text, day, time) => {
    expect(readSchedule(text, now, { day: '2027-07-01', time: '08:00' })).toEqual({ day, time })
  })

  test("a repeat in a field starts from the todo's day, unless it names its own", () => {
    const current = { day: '2027-07-01', time: '08:00' }
    const days = ['monthly', 'every Monday', 'monthly Apr 2'].map(
      (text) => readSchedule(text, now, current).day,
    )
    expect(days).toEqual(['2027-07-01', '2027-07-05', '2027-04-02'])
  })

  test('a date in figures before a time is read with it, or both stay in the title', () => {
    const isDayFirst = locale !== 'en-US'
    expect(readLine('Dentist 3/4 3pm', now).fields).toEqual({
      title: 'Dentist',
      due: dueOf(isDayFirst ? '2027-04-03' : '2028-03-04', '15:00'),
    })
    expect(readLine('Dentist 12.5. 14:30', now).fields).toEqual(
      isDayFirst ? { title: 'Dentist', due: dueOf('2027-05-12', '14:30') } : { title: 'Dentist 12.5. 14:30' },
    )
  })

  test('a number on each side of a month is left whole if the second could be a year', () => {
    expect(readLine('Tax 15 Jan 28', now).fields).toEqual({ title: 'Tax 15 Jan 28' })
  })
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
  ['noon', '12:00'],
  ['at 3', '15:00'],
  ['3:30', '15:30'],
  ['03:30', '03:30'],
  ['0330', '03:30'],
  ['0', '00:00'],
  ['5p', '17:00'],
  ['evening', '19:00'],
  ['half past nine', '09:30'],
  ...['24:00', '13pm', '9:60', '9:3', 'soon'].map((text) => [text, undefined]),
])('the time "%s" is %s', (text, time) => {
  expect(readTime(text)).toBe(time)
})

test.each([
  ['#work #urgent', ['work', 'urgent'], []],
  ['仕事、急ぎ', ['仕事', '急ぎ'], []],
  ['day off, C#, day off,', ['day off', 'C#'], []],
  ['#work. #Work! #WORK…', ['work'], []],
  ['C++, tax (UK), v1.2, home), ?', ['C++', 'tax (UK)', 'v1.2', 'home', '?'], []],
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

test('a tag takes the spelling that is most used, or that an earlier line gave it', () => {
  const tags = tagsOf([{ tags: ['work'] }, { tags: ['Work', 'Straße'] }, { tags: ['Work'] }])
  expect(readTags('#work. #STRASSE', tags).tags).toEqual(['Work', 'Straße'])
  expect(
    readLines('Call #WORK, then #New.\nMail #new', now, [], { tags }).map(({ fields }) => fields),
  ).toEqual([
    { title: 'Call, then.', tags: ['Work', 'New'] },
    { title: 'Mail', tags: ['New'] },
  ])
})

test.each([
  ['Paint @house', 'Paint', 'h'],
  ['Paint @House and garden tomorrow', 'Paint', 'g'],
  ['@House and then rest', 'and then rest', 'h'],
  ['Paint @house.', 'Paint.', 'h'],
  ['Paint @Friday club', 'Paint', 'f'],
  ['Paint @inbox', 'Paint', null],
  ['Paint @houseboat', 'Paint @houseboat', undefined],
  ['Mail me@house', 'Mail me@house', undefined],
])('"%s" is "%s", in the list %s', (line, title, listId) => {
  const names = [
    ['h', 'House'],
    ['g', 'House and garden'],
    ['f', 'Friday club'],
    [null, 'Inbox'],
  ]
  const { fields } = readLine(line, now, [], { lists: names.map(([id, name]) => ({ id, name })) })
  expect([fields.title, fields.listId]).toEqual([title, listId])
})

test('the end of a span is kept in the notes', () => {
  expect(readLine('Dentist Monday 2-3pm', now).fields.notes).toMatch(/^Until (3:00\sPM|15:00)$/i)
})

test('a delay counts real hours across a change of the clocks', () => {
  expect(readLine('Tea in 2 hours', new Date('2027-11-07T04:30Z')).fields.due).toBe(
    '2027-11-07T06:30:00.000Z',
  )
})

test('a repeat in a named zone stays in it', () => {
  expect(readLine('Call every Friday 9am PT', now).fields).toMatchObject({
    due: '2027-03-12T17:00:00.000Z',
    recurrence: { timeZone: 'America/Los_Angeles' },
  })
})

test('a pasted list loses its numbers, but a lone number stays', () => {
  expect(linesOf('1. Milk\n2) Eggs')).toEqual(['Milk', 'Eggs'])
  expect(linesOf('3. May party')).toEqual(['3. May party'])
})
