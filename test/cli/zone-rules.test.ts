import { expect, test } from 'vitest'
import { examineZoneRules } from '../../src/cli/diagnosis/zone-rules.ts'

test.for([
  ['2025c', '2026-12-24', 'warn', /2025c.*from 2025.*British Columbia and Alberta.*Node\.js 24/],
  ['2026b', '2026-12-24', 'warn', /changes in Alberta\./],
  ['2026c', '2027-06-01', 'ok', /2026c/],
  ['2026c', '2028-01-01', 'warn', /over a year old.*Node\.js 24/],
  [undefined, '2026-12-24', 'warn', /unknown.*Node\.js 24/],
])('the rules %s on %s', ([version, day, level, text]) => {
  expect(examineZoneRules(version, Date.parse(day))).toEqual({ level, text: expect.stringMatching(text) })
})
