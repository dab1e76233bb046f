// Files that are small, or plain, for what they could cost to read.

const times = (count, make) => Array.from({ length: count }, (_, n) => make(n))
const calendar = (text) => `BEGIN:VCALENDAR\n${text}END:VCALENDAR\n`
const todo = (lines) => `BEGIN:VTODO\n${lines}\nEND:VTODO\n`
const dry = (body, query = '') => ({ body, query: `dryRun=true${query && `&${query}`}` })
const longName = () => `X-WR-CALNAME:${'\\,'.repeat(450_000)}\n`
const dayAfter = (days) => new Date(Date.UTC(2000, 0, 1 + days)).toJSON().slice(0, 10).replaceAll('-', '')

export const FILES = {
  'Taskwarrior parents of a million characters': () =>
    dry(
      JSON.stringify(
        times(256, (n) => ({ description: 'A', uuid: `${n}`, parent: `${n}`.padEnd(1e6, 'p') })),
      ),
    ),
  'A long calendar name, and 600 events': () =>
    dry(calendar(longName() + 'BEGIN:VEVENT\nEND:VEVENT\n'.repeat(600))),
  'A long calendar name, and 600 tasks': () => dry(calendar(longName() + todo('SUMMARY:A').repeat(600))),
  'A summary with 250,000 parameters': () => dry(calendar(todo(`SUMMARY${';a=b'.repeat(250_000)}:A`))),
  'A column name of 16,000 characters': () =>
    dry(`Title,${'c'.repeat(16_000)}\n${'Task,x\n'.repeat(10_000)}`),
  'A long section over 10,000 tasks': () =>
    dry(`TYPE,CONTENT\nsection,${'s'.repeat(900_000)}\n${'task,A\n'.repeat(10_000)}`),
  'A task with 20,000 alarms in unknown zones': () =>
    dry(
      calendar(
        todo(
          `DUE:20270101T100000\nBEGIN:VALARM\n${times(20_000, (n) => `TRIGGER;TZID=/a/b/c${n}:20270101T090000\n`).join('')}END:VALARM`,
        ),
      ),
    ),
  'A long rule with 2,000 completed occurrences': () =>
    dry(
      calendar(
        todo(`UID:a\nDUE:20000101\nRRULE:FREQ=DAILY;BYDAY=${'MO,'.repeat(5000)}TU,WE,TH,FR,SA,SU`) +
          times(2000, (n) => todo(`UID:a\nSTATUS:COMPLETED\nRECURRENCE-ID:${dayAfter(n)}`)).join(''),
      ),
    ),
  'A line of 200,000 badly encoded contexts': () => dry(`A${' @%FF'.repeat(200_000)}`, 'format=todotxt'),
  '200,000 empty rows': () => dry(`Title,Due\nA,\n${'\n'.repeat(200_000)}`),
}
