import fc from 'fast-check'
import { RRuleTemporal } from 'rrule-temporal'
import { expect, test } from 'vitest'
import { daysOf } from '../../../src/features/recurrence/days.ts'
import { nextOccurrence } from '../../../src/features/recurrence/next.ts'
import { parseRule, ruleError, writeRule } from '../../../src/features/recurrence/rule.ts'
import { occurrence, shown } from './series.ts'

const DAY_MS = 86_400_000
const weekday = fc.constantFrom('MO', 'TU', 'WE', 'TH', 'FR', 'SA', 'SU')
const some = (item) => fc.uniqueArray(item, { minLength: 1, maxLength: 3 }).map(String)
const oneOf = (...values) => fc.constantFrom(...values.map(String))

// No day is later than the 28th, since there we depart from the RFC on purpose.
const rules = fc
  .record(
    {
      FREQ: oneOf('DAILY', 'WEEKLY', 'MONTHLY', 'YEARLY'),
      INTERVAL: oneOf(1, 2, 3),
      BYDAY: fc.oneof(
        some(weekday),
        some(fc.tuple(oneOf(1, 2, 5, -1, -2, 20), weekday).map((pair) => pair.join(''))),
      ),
      BYMONTHDAY: some(oneOf(1, 13, 28, -1, -3)),
      BYMONTH: some(oneOf(1, 2, 6, 12)),
      BYSETPOS: some(oneOf(1, 2, -1)),
      WKST: weekday,
    },
    { requiredKeys: ['FREQ'] },
  )
  .chain((rule) =>
    fc
      .subarray(Object.keys(rule))
      .map((keys) => Object.fromEntries(['FREQ', ...keys].map((key) => [key, rule[key]]))),
  )
  .map(writeRule)
  .filter((rule) => !ruleError(rule))

test('any rule names the same days as it does in rrule-temporal', () => {
  const starts = fc.record({ month: fc.nat(60), day: fc.integer({ min: 1, max: 28 }) })
  const property = fc.property(rules, starts, fc.nat(400), (rule, { month, day }, daysLater) => {
    const start = Date.UTC(2025, month, day)
    const [from, to] = [start + daysLater * DAY_MS, start + (daysLater + 400) * DAY_MS]
    const ours = []
    for (const one of daysOf(parseRule(rule), start, from)) {
      if (one > to) break
      ours.push(one)
    }
    const rruleString = `DTSTART:${new Date(start).toJSON().replace(/[-:]|\.000/g, '')}\nRRULE:${rule}`
    const theirs = new RRuleTemporal({ rruleString }).between(new Date(from), new Date(to), true)
    expect(ours).toEqual(theirs.map((one) => one.epochMilliseconds))
  })
  fc.assert(property, { seed: 5545, numRuns: 300 })
})

test('a series that is centuries overdue goes on, with what is left of its COUNT', () => {
  const first = occurrence('FREQ=DAILY;COUNT=1000;BYMONTH=2;BYMONTHDAY=29', '1800-01-01')
  const { due, recurrence } = nextOccurrence(first, Date.parse('2026-12-24'))
  expect([shown(due), parseRule(recurrence.rule).COUNT]).toEqual(['2027-02-28', '772'])
})
