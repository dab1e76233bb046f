// Each test grows one part of a file, and looks at what reading it keeps, writes or parses.

import { setImmediate as nextTurn } from 'node:timers/promises'
import { setFlagsFromString } from 'node:v8'
import { runInNewContext } from 'node:vm'
import ICAL from 'ical.js'
import { afterEach, expect, test, vi } from 'vitest'
import { createWarnings } from '../../../src/features/transfer/readers/warnings.ts'
import { readUpload } from '../../../src/features/transfer/upload.ts'
import { NOW } from './samples.ts'

setFlagsFromString('--expose-gc')
const collect = runInNewContext('gc')
const MIB = 2 ** 20
afterEach(() => vi.restoreAllMocks())

/** Waits first, so that the texts from which a file was made are no longer on the stack. */
async function heapBytes() {
  await nextTurn()
  // V8 holds the subject of the last match.
  'a'.match(/a/)
  collect()
  return process.memoryUsage().heapUsed
}

let seed = 20_270_101
function random(below) {
  seed = (seed * 48_271) % 2_147_483_647
  return seed % below
}
const times = (count, make) => Array.from({ length: count }, (_, n) => make(n))
const join = (count, make) => times(count, make).join('')
const calendar = (text) => `BEGIN:VCALENDAR\n${text}END:VCALENDAR\n`
const todo = (lines) => `BEGIN:VTODO\n${lines}\nEND:VTODO\n`
const google = (list) => JSON.stringify({ kind: 'tasks#taskLists', items: [list] })
const dayAfter = (days) => new Date(Date.UTC(2000, 0, 1 + days)).toJSON().slice(0, 10).replaceAll('-', '')

/** With `weighs`, `held` is the most that the heap has grown by at the end of any pass over the file. */
async function read(text, { weighs = false, ...options } = {}) {
  const bytes = Buffer.from(text)
  const [{ warn, list }, spooled] = [createWarnings(), []]
  const work = { held: 0, kept: 0, pauses: 0 }
  const before = weighs ? await heapBytes() : 0
  const file = {
    async read(position, size) {
      if (weighs && position >= bytes.length) work.held = Math.max(work.held, (await heapBytes()) - before)
      return bytes.subarray(position, position + size)
    },
  }
  const result = await readUpload(
    file,
    { append: async (batch) => void spooled.push(batch) },
    {
      charset: 'utf-8',
      maxTodos: 100_000,
      nowMs: NOW,
      fileBytes: bytes.length,
      warn,
      keep(count) {
        work.kept += count
      },
      pause: async () => void work.pauses++,
      ...options,
    },
  ).catch((problem) => ({ problem }))
  const spoolBytes = spooled.reduce((sum, { length }) => sum + length, 0)
  const entries = () => spooled.flatMap((batch) => JSON.parse(batch))
  return { ...result, ...work, warnings: list(), spoolBytes, entries }
}

const PADDING = 150_000
const long = (n, filler = 'x') => `${n}-${random(1e9)}-start-of-it`.padEnd(PADDING, filler)
const tasks = (make) => JSON.stringify(times(60, (n) => ({ description: 'A', uuid: `${n}`, ...make(n) })))
const ZONES = Intl.supportedValuesOf('timeZone').filter((name) => name.length > 13)

test.each(
  Object.entries({
    'Taskwarrior parents': () => tasks((n) => ({ parent: long(n) })),
    'Taskwarrior dates': () => tasks((n) => ({ parent: `${n}`, due: long(n) })),
    'deleted series': () => tasks((n) => ({ status: 'deleted', mask: '', uuid: long(n) })),
    'list names': () => tasks((n) => ({ project: long(n, ' ') })),
    'Google series': () => google({ items: times(60, (n) => ({ title: 'A', task_recurrence_id: long(n) })) }),
    'names of zones': () =>
      calendar(join(60, (n) => `BEGIN:VTIMEZONE\nTZID:${long(n)}\nEND:VTIMEZONE\n`) + todo('UID:a')),
    'rules of zones': () =>
      calendar(
        join(
          60,
          (n) =>
            `BEGIN:VTIMEZONE\nTZID:${n}\nBEGIN:STANDARD\nDTSTART:20000101\nTZOFFSETTO:+0100\nRRULE:${long(n, 'X').toUpperCase()}\nEND:STANDARD\nEND:VTIMEZONE\n`,
        ) + todo('UID:a'),
      ),
    'completed occurrences': () =>
      calendar(join(60, (n) => todo(`STATUS:COMPLETED\nRECURRENCE-ID;TZID=${long(n)}:20270101T100000`))),
    'blank lines in a task': () =>
      `BEGIN:VCALENDAR\nBEGIN:VTODO\n${join(1000, (n) => `COMMENT:${n} and some more${'\n'.repeat(8000)}€\n`)}`,
    'padded phrases': () => `Title,Due\n${join(60, (n) => `A,${long(n, ' ')}\n`)}`,
    'padded zones': () => `Title,Repeat,Repeat zone\n${join(60, (n) => `A,x,${ZONES[n].padEnd(PADDING)}\n`)}`,
    'padded comments': () => `TYPE,CONTENT\ntask,A\n${join(60, (n) => `note,${long(n, ' ')}\n`)}`,
    'names of parents': () => `Title,Parent task\n${join(60, (n) => `${long(n)},${long(n)}\n`)}`,
    'Markdown subtasks': () => join(60, (n) => `${' '.repeat(n)}- [ ] ${long(n)}\n`),
    'padded projects': () => join(60, (n) => `A +a-long-project-${n}${' '.repeat(PADDING)}b\n`),
  }),
)('long %s are not held in memory', async (name, make) => {
  const format = name === 'padded projects' ? 'todotxt' : undefined
  expect((await read(Buffer.from(make()), { weighs: true, format })).held).toBeLessThan(2 * MIB)
})

test.each(
  Object.entries({
    'plain rows': () => `Title\n${join(30_000, (n) => `Todo ${n}\n`)}`,
    'subtasks with no ids': () =>
      `Title,Id,Parent id\n${join(30_000, (n) => `Todo ${n >> 1},${n},${random(30_000)}\n`)}`,
    'subtasks that name their parents': () =>
      `Title,Project,Parent task\n${join(30_000, (n) => `Todo ${n},Home,Todo ${random(30_000)}\n`)}`,
    'Markdown subtasks': () => `- [ ] A\n${join(30_000, (n) => `  - [ ] Todo ${n}\n`)}`,
    series: () =>
      JSON.stringify(
        times(30_000, (n) => ({
          description: 'A',
          uuid: '',
          status: 'deleted',
          parent: `${n}`.padEnd(40, '€'),
          due: `${n}`.padEnd(30, '€'),
        })),
      ),
  }),
)('all that is held for %s is counted', async (_, make) => {
  const { held, kept, problem } = await read(Buffer.from(make()), { weighs: true })
  expect(problem).toBeUndefined()
  expect(held).toBeLessThan(kept + MIB)
})

test("a calendar's name is parsed once a pass, however much follows it", async () => {
  const parse = vi.spyOn(ICAL.parse, 'property')
  await read(calendar(`X-WR-CALNAME;A=b:Home\n${'BEGIN:VEVENT\nEND:VEVENT\n'.repeat(600)}${todo('UID:a')}`))
  expect(parse).toHaveBeenCalledTimes(2)
})

test('the library sees few of many parameters, and the line means the same', async () => {
  const parse = vi.spyOn(ICAL.parse, 'property')
  const noise = () => join(5000, () => [';a=b', ';X-A="b;c:d"', ';b='][random(3)])
  const { entries } = await read(
    calendar(todo(`SUMMARY${noise()}:A;b\nDUE${noise()};TZID=Asia/Tokyo${noise()}:20270101T090000`)),
  )
  expect(entries()).toMatchObject([{ title: 'A;b', due: '2027-01-01T00:00:00.000Z' }])
  expect(Math.max(...parse.mock.calls.map(([line]) => line.length))).toBeLessThan(100)
})

test('a value that the library makes a number stays text', async () => {
  expect((await read(calendar(todo('SUMMARY;VALUE="INTEGER":5')))).entries()).toMatchObject([{ title: '5' }])
})

test("a column's long name is cut, with a warning", async () => {
  const { spoolBytes, warnings } = await read(`Title,${'c'.repeat(16_000)}\n${'A,x\n'.repeat(1000)}`)
  expect(spoolBytes).toBeLessThan(1000 * 512)
  expect(warnings).toContainEqual({ row: 2, message: expect.stringContaining('longer than 100 characters') })
})

test.each(
  Object.entries({
    section: (text) => `TYPE,CONTENT\nsection,${text}\n${'task,A\n'.repeat(2000)}`,
    calendar: (text) => calendar(`X-WR-CALNAME:${text}\n${join(2000, (n) => todo(`UID:${n}`))}`),
    heading: (text) => `- [ ] A\n# ${text}\n${'- [ ] A\n'.repeat(2000)}`,
    list: (title) => google({ title, items: times(2000, (id) => ({ id })) }),
    header: () =>
      `Title${join(160, (n) => `,${long(n).slice(0, 100)}`)}\n${`A${',x'.repeat(160)}\n`.repeat(2000)}`,
  }),
)('a long %s does not fill the spool by way of every todo', async (_, make) => {
  const { problem, spoolBytes } = await read(make('x'.repeat(16_000)))
  expect([problem?.code, spoolBytes < 20 * MIB]).toEqual(['too_large', true])
})

test('a long name is not hashed for task after task', async () => {
  const file = `TYPE,CONTENT\nsection,${'s'.repeat(1e6)}\n${'task,A\n'.repeat(400)}`
  expect((await read(file)).problem?.code).toBe('too_large')
})

test.each(
  [
    ['a repeat', `Title,Repeat\nA,every ${'mon and '.repeat(5000)}mon`],
    ['a repeat', calendar(todo(`RRULE:${';'.repeat(20_000)}`))],
    ['a repeat', JSON.stringify([{ description: 'A', uuid: 'a', recur: 'x'.repeat(20_000) }])],
    ['notes', `- [ ] A\n${'  some more words\n'.repeat(100_000)}`],
    ['parameters', calendar(todo(`SUMMARY${';a.=b'.repeat(10_000)}:A`))],
  ].map(([cause, file]) => ({ cause, file })),
)('what is too long to parse is refused, naming $cause', async ({ cause, file }) => {
  expect((await read(file)).problem).toMatchObject({
    code: 'bad_request',
    message: expect.stringContaining(cause),
  })
})

test.each(
  Object.entries({
    'empty rows': (count) => `Title,Due\nA,\n${'\n'.repeat(count)}`,
    phrases: (count) => `Title,Due\n${join(count, (n) => `A,every ${n} days\n`)}`,
    'lines of prose': (count) => `- [ ] A\n\n${'words\n'.repeat(count)}`,
    'excluded dates': (count) =>
      calendar(todo(`DUE:20000101\nRRULE:FREQ=DAILY\nEXDATE:${times(count, dayAfter)}`)),
    'deleted tasks': (count) => google({ items: times(count, () => ({ deleted: true })) }),
    events: (count) => calendar('BEGIN:VEVENT\nEND:VEVENT\n'.repeat(count)),
    alarms: (count) => calendar(todo(`BEGIN:VALARM\n${'TRIGGER:-PT5M\n'.repeat(count)}END:VALARM`)),
    occurrences: (count) =>
      calendar(
        todo('DUE:20000101\nRRULE:FREQ=DAILY') +
          join(count, (n) => todo(`STATUS:COMPLETED\nRECURRENCE-ID:${dayAfter(n)}`)),
      ),
  }),
)('reading can give way after each of many %s', async (_, make) => {
  expect((await read(make(300))).pauses).toBeGreaterThanOrEqual(300)
})

test('a long line of spaces, brackets or markers is read in one pass', { timeout: 30_000 }, async () => {
  for (const filler of [' ', ' (', '#', '> ', '- ', '%20', '📅']) {
    const text = `a${filler.repeat(100_000)}b`
    for (const file of [
      `- [ ] ${text}\n# ${text}\n${text}`,
      `Title,Project,Parent,Due,More\nA${`,${text}`.repeat(3)}`,
    ])
      expect((await read(file)).problem).toBeUndefined()
  }
})
