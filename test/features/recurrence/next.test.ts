import fc from 'fast-check'
import { expect, test } from 'vitest'
import { neverOccursReason, nextOccurrence } from '../../../src/features/recurrence/next.ts'
import { ruleError } from '../../../src/features/recurrence/rule.ts'
import { following, occurrence, shown } from './series.ts'

const DAY_MS = 86_400_000
const WEEKDAYS = ['SU', 'MO', 'TU', 'WE', 'TH', 'FR', 'SA']
const dayText = (ms) => new Date(ms).toJSON().slice(0, 10)
const zones = fc.constantFrom(
  'Europe/Berlin',
  'America/New_York',
  'Australia/Lord_Howe',
  'America/Santiago',
  'Pacific/Apia',
  'Asia/Kolkata',
)
const days = fc.integer({ min: 0, max: 7000 }).map((day) => Date.parse('2012-01-02') + day * DAY_MS)

test.for([
  ['MONTHLY', '2027-12-31', '2028-01-31 2028-02-29 2028-03-31 2028-04-30 2028-05-31'],
  ['MONTHLY;BYMONTHDAY=31', '2027-02-28', '2027-03-31 2027-04-30'],
  ['MONTHLY', '2027-01-30', '2027-02-28 2027-03-30'],
  ['MONTHLY;BYMONTHDAY=29', '2027-01-29', '2027-02-28 2027-03-29'],
  ['MONTHLY;INTERVAL=2', '2027-01-30', '2027-03-30 2027-05-30'],
  ['YEARLY', '2028-02-29', '2029-02-28 2030-02-28 2031-02-28 2032-02-29'],
])('FREQ=%s from %s copes with short months', async ([parts, due, dues]) => {
  const expected = dues.split(' ')
  expect(await following(occurrence(`FREQ=${parts}`, due), expected.length)).toEqual(expected)
})

test.for([
  ['Europe/Berlin', '2027-03-27T02:30+01:00', '2027-03-28 03:30', '2027-03-29 02:30'],
  ['Europe/Berlin', '2027-10-30T02:30+02:00', '2027-10-31 02:30', '2027-11-01 02:30'],
  ['America/New_York', '2027-03-13T02:30-05:00', '2027-03-14 03:30', '2027-03-15 02:30'],
  ['Australia/Lord_Howe', '2027-10-02T02:15+10:30', '2027-10-03 02:45', '2027-10-04 02:15'],
  ['America/Santiago', '2024-09-07T00:30-04:00', '2024-09-08 01:30', '2024-09-09 00:30'],
  ['America/Nuuk', '2024-03-29T23:30-02:00', '2024-03-31 00:30', '2024-03-31 23:30'],
  ['Pacific/Apia', '2011-12-29T09:00-10:00', '2011-12-31 09:00', '2012-01-01 09:00'],
])('in %s, a change of the clocks after %s affects one day at most', async ([zone, due, ...expected]) => {
  expect(await following(occurrence('FREQ=DAILY', due, zone), 2)).toEqual(expected)
})

// It is Wednesday the 10th in UTC, and 01:00 on the 11th in Apia.
test.for([
  ['DAILY', '2027-03-01', 'UTC', 'due', '2027-03-10'],
  ['DAILY', '2027-03-01', 'Pacific/Apia', 'due', '2027-03-11'],
  ['DAILY', '2027-03-01T11:59Z', 'UTC', 'due', '2027-03-11 11:59'],
  ['DAILY', '2027-03-01T12:00Z', 'UTC', 'due', '2027-03-10 12:00'],
  ['DAILY', '2027-06-01', 'UTC', 'due', '2027-06-02'],
  ['WEEKLY', '0001-01-01', 'UTC', 'due', '2027-03-15'],
  ['YEARLY', '0050-06-01', 'UTC', 'due', '2027-06-01'],
  ['DAILY', '9999-12-31', 'UTC', 'due', undefined],
  ['DAILY;UNTIL=20270310', '2027-03-01T23:00Z', 'UTC', 'due', '2027-03-10 23:00'],
  ['DAILY;UNTIL=20270309', '2027-03-01', 'UTC', 'due', undefined],
  ['DAILY;INTERVAL=3', '2027-03-02', 'UTC', 'completion', '2027-03-13'],
  ['DAILY;INTERVAL=3', '2027-03-02', 'Pacific/Apia', 'completion', '2027-03-14'],
  ['DAILY', '2027-03-11', 'UTC', 'completion', '2027-03-12'],
  ['MONTHLY', '2027-01-31T09:00+01:00', 'Europe/Berlin', 'completion', '2027-04-10 09:00'],
])('FREQ=%s due %s in %s, from %s, is next due %s', async ([parts, due, zone, from, expected]) => {
  const next = nextOccurrence(occurrence(`FREQ=${parts}`, due, zone, from), Date.parse('2027-03-10T12:00Z'))
  expect(next && shown(next.due, zone)).toBe(expected)
})

test.for([
  ['2027-03-01', 'FREQ=DAILY;COUNT=4'],
  ['2027-03-05', 'FREQ=DAILY;COUNT=1'],
  ['2027-03-06', undefined],
])('missed dates use up a COUNT: completed on %s, it leaves %s', async ([now, rule]) => {
  const next = nextOccurrence(occurrence('FREQ=DAILY;COUNT=5', '2027-03-01'), Date.parse(now))
  expect(next?.recurrence.rule).toBe(rule)
})

test('the next occurrence is later, not in the past, and at the same time on the wall', async () => {
  const rules = fc.constantFrom(
    'DAILY',
    'DAILY;INTERVAL=9',
    'WEEKLY;BYDAY=SU',
    'MONTHLY;BYDAY=1SU,-1SU',
    'YEARLY',
  )
  const minutes = fc.option(fc.integer({ min: 0, max: 1439 }), { freq: 3 })
  const lateness = fc.integer({ min: -40 * 24, max: 800 * 24 })
  await fc.assert(
    fc.asyncProperty(rules, zones, days, minutes, lateness, async (parts, zone, day, minute, hours) => {
      const isDay = minute === null
      const first = occurrence(
        `FREQ=${parts}`,
        isDay ? dayText(day) : new Date(day + minute * 60_000).toJSON(),
        zone,
      )
      const now = day + hours * 3_600_000
      const { due } = nextOccurrence(first, now)
      expect(due.isDay).toBe(isDay)
      expect(due.ms).toBeGreaterThan(first.due.ms)
      expect(due.ms).toBeGreaterThanOrEqual(isDay ? Date.parse(shown({ ms: now }, zone).slice(0, 10)) : now)
      if (isDay) return void expect(due.ms % DAY_MS).toBe(0)

      const wall = (ms) => Date.parse(`${shown({ ms }, zone).replace(' ', 'T')}Z`)
      const jump = wall(due.ms) - wall(due.ms - 3_600_000) - 3_600_000
      expect([0, Math.max(jump, 0)]).toContain((wall(due.ms) - wall(first.due.ms)) % DAY_MS)
    }),
    { seed: 1, numRuns: 300 },
  )
})

test('the 31st is the last day of every month, in every zone', async () => {
  await fc.assert(
    fc.asyncProperty(zones, fc.integer({ min: 2012, max: 2100 }), async (zone, year) => {
      const noon = Date.UTC(year, 0, 31, 12)
      const ms = 2 * noon - Date.parse(`${shown({ ms: noon }, zone).replace(' ', 'T')}Z`)
      expect(await following(occurrence('FREQ=MONTHLY', new Date(ms).toJSON(), zone), 12)).toEqual(
        Array.from({ length: 12 }, (_, month) => `${dayText(Date.UTC(year, month + 2, 0))} 12:00`),
      )
    }),
    { seed: 2, numRuns: 20 },
  )
})

/** The days of a rule after its start, found by trying every day for four years. */
function byTrial({ FREQ, INTERVAL, BYDAY, BYMONTHDAY, BYMONTH, BYSETPOS, WKST }, startMs) {
  const start = new Date(startMs)
  const periodOf = (date) =>
    ({
      DAILY: date / DAY_MS,
      WEEKLY: Math.floor((date / DAY_MS + 4 - WEEKDAYS.indexOf(WKST)) / 7),
      MONTHLY: date.getUTCFullYear() * 12 + date.getUTCMonth(),
      YEARLY: date.getUTCFullYear(),
    })[FREQ]
  const periods = new Map()
  for (let offset = -366; offset < 5 * 366; offset++) {
    const date = new Date(startMs + offset * DAY_MS)
    const [year, month] = [date.getUTCFullYear(), date.getUTCMonth()]
    const placesIn = (first, end, step) => [
      Math.floor((date - first) / DAY_MS / step) + 1,
      -Math.ceil((end - date) / DAY_MS / step),
    ]
    const inMonth = [Date.UTC(year, month), Date.UTC(year, month + 1)]
    const span = FREQ === 'YEARLY' && !BYMONTH ? [Date.UTC(year, 0), Date.UTC(year + 1, 0)] : inMonth
    const names = ['', ...placesIn(...span, 7)].map((place) => place + WEEKDAYS[date.getUTCDay()])
    const fits = (wanted, actual) => !wanted || wanted.some((one) => actual.includes(one))
    const period = periodOf(date)
    if ((period - periodOf(start)) % INTERVAL !== 0) continue
    if (fits(BYMONTH, [month + 1]) && fits(BYDAY, names) && fits(BYMONTHDAY, placesIn(...inMonth, 1)))
      periods.set(period, [...(periods.get(period) ?? []), date.getTime()])
  }
  return [...periods.values()]
    .flatMap((all) =>
      all.filter((_, index) => BYSETPOS?.some((at) => at === index + 1 || at === index - all.length) ?? true),
    )
    .filter((ms) => ms > startMs && ms < startMs + 4 * 365 * DAY_MS)
    .map(dayText)
}

test('any mix of parts gives the days that trying every day gives', async () => {
  const some = (...items) =>
    fc.option(fc.array(fc.constantFrom(...items), { minLength: 1, maxLength: 4 }), { freq: 2 })
  const rules = fc.record({
    FREQ: fc.constantFrom('DAILY', 'WEEKLY', 'MONTHLY', 'YEARLY'),
    INTERVAL: fc.constantFrom(1, 2, 3),
    BYDAY: fc.oneof(some(...WEEKDAYS), some(...WEEKDAYS, '1MO', '-1FR', '2TU', '5SA')),
    BYMONTHDAY: some(1, 2, 7, 13, 28, -1, -3),
    BYMONTH: some(1, 2, 6, 12),
    BYSETPOS: some(1, 2, -1, -2),
    WKST: fc.constantFrom('MO', 'SU', 'TH'),
  })
  await fc.assert(
    fc.asyncProperty(rules, days, async (parts, start) => {
      const rule = Object.entries(parts)
        .flatMap(([name, value]) => (value ? `${name}=${value}` : []))
        .join(';')
      fc.pre(!ruleError(rule) && !!(parts.BYDAY || parts.BYMONTHDAY))
      const expected = byTrial(parts, start).slice(0, 5)
      fc.pre(expected.length > 0)
      expect(await following(occurrence(rule, dayText(start)), expected.length), rule).toEqual(expected)
    }),
    { seed: 3, numRuns: 150 },
  )
})

test.for([
  ...['HOURLY', 'MINUTELY', 'SECONDLY', ''].map((name) => [name, 'wrong FREQ']),
  ...['BYHOUR', 'BYMINUTE', 'BYSECOND', 'BYYEARDAY', 'BYWEEKNO', 'RSCALE', 'constructor'].map((name) => [
    `YEARLY;${name}=1`,
    'not one of',
  ]),
  ...[
    'INTERVAL=0',
    'INTERVAL=1001',
    'COUNT=1.5',
    'COUNT',
    'UNTIL=20270230',
    'BYDAY=0MO',
    'BYDAY=MO,',
    'BYMONTHDAY=32',
    'BYMONTH=13',
    'BYSETPOS=0',
    'WKST=1MO',
  ].map((part) => [`YEARLY;${part}`, `wrong ${part.split('=')[0]}`]),
  ['DAILY\nRDATE:20270101', 'wrong FREQ'],
  ['DAILY;FREQ=WEEKLY', 'twice'],
  ['DAILY;COUNT=2;UNTIL=20280101', 'not both'],
  ['WEEKLY;BYMONTHDAY=1', 'cannot have'],
  ['WEEKLY;BYDAY=1MO', 'number a weekday'],
  ['MONTHLY;BYSETPOS=1', 'another BY part'],
  ['YEARLY;BYDAY=1MO;BYSETPOS=1', 'no BYSETPOS'],
  ['YEARLY;BYDAY=1MO,TU', 'no plain ones'],
  [`YEARLY;BYDAY=${'1MO,'.repeat(12)}2MO`, 'at most 12'],
  ['DAILY;BYDAY=MO;BYSETPOS=2', 'never occurs'],
  ['DAILY;BYMONTH=2;BYMONTHDAY=30', 'never occurs'],
  ['DAILY;UNTIL=20270228', 'never occurs'],
  ['WEEKLY;BYDAY=FR;UNTIL=20270304', 'never occurs'],
  ['DAILY;INTERVAL=7;BYDAY=TU', 'never occurs'],
  ['MONTHLY;INTERVAL=12;BYMONTH=4', 'never occurs'],
  ['MONTHLY;BYDAY=6MO', 'never occurs'],
  ['MONTHLY;BYDAY=1MO;BYMONTHDAY=20', 'never occurs'],
  ['YEARLY;BYDAY=MO,TU,WE,TH,FR;BYSETPOS=366', 'never occurs'],
])('FREQ=%j from Monday 1 March 2027 is refused: %s', async ([parts, reason]) => {
  const rule = `FREQ=${parts}`
  expect(ruleError(rule) ?? neverOccursReason(occurrence(rule, '2027-03-01'))).toContain(reason)
})

test('completed early again and again, a series never returns to a date', async () => {
  const dues = []
  let one = occurrence('FREQ=WEEKLY;BYDAY=MO', '2026-12-28', 'UTC', 'completion')
  while (dues.length < 3) {
    one = nextOccurrence(one, Date.parse('2026-12-24'))
    dues.push(shown(one.due))
  }
  expect(dues).toEqual(['2027-01-04', '2027-01-11', '2027-01-18'])
})

test.for([
  ['WEEKLY;BYDAY=MO,TU,WE,TH,FR,SA,SU', 7],
  ['WEEKLY;BYMONTH=1', 1],
  ['MONTHLY;BYDAY=MO,TU,WE,TH,FR,SA,SU', 31],
  ['MONTHLY;BYDAY=MO,TU', 10],
  ['MONTHLY;BYMONTHDAY=1,15', 2],
  ['YEARLY;BYDAY=MO', 53],
  ['YEARLY;BYMONTHDAY=1,15', 24],
])('FREQ=%s has %i days to choose from, which is known without a search', async ([parts, most]) => {
  const rule = (position) => `FREQ=${parts};BYSETPOS=${position}`
  expect(ruleError(rule(most)) ?? neverOccursReason(occurrence(rule(most), '2027-01-05'))).toBeUndefined()
  expect(ruleError(rule(-most - 1))).toContain('never occurs')
})
