import { expect, test } from 'vitest'
import { neverOccursReason } from '../../../src/features/recurrence/next.ts'
import { ruleError } from '../../../src/features/recurrence/rule.ts'
import { following, occurrence } from './series.ts'

/** "1997 9:2,5-7 10:1" is 2, 5, 6 and 7 September and 1 October 1997. */
function expand(text) {
  let year = ''
  return text.split(' ').flatMap((word) => {
    const [month, days] = word.split(':')
    if (!days) year = word
    return (days?.split(',') ?? []).flatMap((range) => {
      const [first, last = first] = range.split('-').map(Number)
      return Array.from({ length: last - first + 1 }, (_, index) =>
        new Date(Date.UTC(Number(year), month - 1, first + index)).toJSON().slice(0, 10),
      )
    })
  })
}

const JANUARIES = '1998 1:1-31 1999 1:1-31 2000 1:1-31'
const FIVE_WEEKS = '1997 9:2,4,9,11,16,18,23,25,30 10:2'

// Every example in section 3.8.5.3 of RFC 5545 whose parts a todo can have. The first date is DTSTART.
// biome-ignore format: one example a line
test.for([
  ['DAILY;COUNT=10', '1997 9:2-11'],
  ['DAILY;UNTIL=19971224T000000Z', '1997 9:2-30 10:1-31 11:1-30 12:1-23'],
  ['DAILY;INTERVAL=2', '1997 9:2,4,6,8,10,12,14,16,18,20,22,24,26,28,30 10:2,4,6,8,10,12,14,16,18,20,22,24,26,28,30 11:1,3'],
  ['DAILY;INTERVAL=10;COUNT=5', '1997 9:2,12,22 10:2,12'],
  ['YEARLY;UNTIL=20000131T140000Z;BYMONTH=1;BYDAY=SU,MO,TU,WE,TH,FR,SA', JANUARIES],
  ['DAILY;UNTIL=20000131T140000Z;BYMONTH=1', JANUARIES],
  ['WEEKLY;COUNT=10', '1997 9:2,9,16,23,30 10:7,14,21,28 11:4'],
  ['WEEKLY;UNTIL=19971224T000000Z', '1997 9:2,9,16,23,30 10:7,14,21,28 11:4,11,18,25 12:2,9,16,23'],
  ['WEEKLY;INTERVAL=2;WKST=SU', '1997 9:2,16,30 10:14,28 11:11,25 12:9,23 1998 1:6,20 2:3,17'],
  ['WEEKLY;UNTIL=19971007T000000Z;WKST=SU;BYDAY=TU,TH', FIVE_WEEKS],
  ['WEEKLY;COUNT=10;WKST=SU;BYDAY=TU,TH', FIVE_WEEKS],
  ['WEEKLY;INTERVAL=2;UNTIL=19971224T000000Z;WKST=SU;BYDAY=MO,WE,FR', '1997 9:1,3,5,15,17,19,29 10:1,3,13,15,17,27,29,31 11:10,12,14,24,26,28 12:8,10,12,22'],
  ['WEEKLY;INTERVAL=2;COUNT=8;WKST=SU;BYDAY=TU,TH', '1997 9:2,4,16,18,30 10:2,14,16'],
  ['MONTHLY;COUNT=10;BYDAY=1FR', '1997 9:5 10:3 11:7 12:5 1998 1:2 2:6 3:6 4:3 5:1 6:5'],
  ['MONTHLY;UNTIL=19971224T000000Z;BYDAY=1FR', '1997 9:5 10:3 11:7 12:5'],
  ['MONTHLY;INTERVAL=2;COUNT=10;BYDAY=1SU,-1SU', '1997 9:7,28 11:2,30 1998 1:4,25 3:1,29 5:3,31'],
  ['MONTHLY;COUNT=6;BYDAY=-2MO', '1997 9:22 10:20 11:17 12:22 1998 1:19 2:16'],
  ['MONTHLY;BYMONTHDAY=-3', '1997 9:28 10:29 11:28 12:29 1998 1:29 2:26'],
  ['MONTHLY;COUNT=10;BYMONTHDAY=2,15', '1997 9:2,15 10:2,15 11:2,15 12:2,15 1998 1:2,15'],
  ['MONTHLY;COUNT=10;BYMONTHDAY=1,-1', '1997 9:30 10:1,31 11:1,30 12:1,31 1998 1:1,31 2:1'],
  ['MONTHLY;INTERVAL=18;COUNT=10;BYMONTHDAY=10,11,12,13,14,15', '1997 9:10-15 1999 3:10-13'],
  ['MONTHLY;INTERVAL=2;BYDAY=TU', '1997 9:2,9,16,23,30 11:4,11,18,25 1998 1:6,13,20,27 3:3,10,17,24,31'],
  ['YEARLY;COUNT=10;BYMONTH=6,7', '1997 6:10 7:10 1998 6:10 7:10 1999 6:10 7:10 2000 6:10 7:10 2001 6:10 7:10'],
  ['YEARLY;INTERVAL=2;COUNT=10;BYMONTH=1,2,3', '1997 3:10 1999 1:10 2:10 3:10 2001 1:10 2:10 3:10 2003 1:10 2:10 3:10'],
  ['YEARLY;BYDAY=20MO', '1997 5:19 1998 5:18 1999 5:17'],
  ['YEARLY;BYMONTH=3;BYDAY=TH', '1997 3:13,20,27 1998 3:5,12,19,26 1999 3:4,11,18,25'],
  ['YEARLY;BYDAY=TH;BYMONTH=6,7,8', '1997 6:5,12,19,26 7:3,10,17,24,31 8:7,14,21,28 1998 6:4,11,18,25 7:2,9,16,23,30 8:6,13,20,27 1999 6:3,10,17,24 7:1,8,15,22,29 8:5,12,19,26'],
  ['MONTHLY;BYDAY=FR;BYMONTHDAY=13', '1997 9:2 1998 2:13 3:13 11:13 1999 8:13 2000 10:13'],
  ['MONTHLY;BYDAY=SA;BYMONTHDAY=7,8,9,10,11,12,13', '1997 9:13 10:11 11:8 12:13 1998 1:10 2:7 3:7 4:11 5:9 6:13'],
  ['YEARLY;INTERVAL=4;BYMONTH=11;BYDAY=TU;BYMONTHDAY=2,3,4,5,6,7,8', '1996 11:5 2000 11:7 2004 11:2'],
  ['MONTHLY;COUNT=3;BYDAY=TU,WE,TH;BYSETPOS=3', '1997 9:4 10:7 11:6'],
  ['MONTHLY;BYDAY=MO,TU,WE,TH,FR;BYSETPOS=-2', '1997 9:29 10:30 11:27 12:30 1998 1:29 2:26 3:30'],
  ['WEEKLY;INTERVAL=2;COUNT=4;BYDAY=TU,SU;WKST=MO', '1997 8:5,10,19,24'],
  ['WEEKLY;INTERVAL=2;COUNT=4;BYDAY=TU,SU;WKST=SU', '1997 8:5,17,19,31'],
  ['MONTHLY;BYMONTHDAY=15,30;COUNT=5', '2007 1:15,30 2:15 3:15,30'],
])('FREQ=%s', async ([parts, dates]) => {
  const rule = `FREQ=${parts}`
  const [start, ...rest] = expand(dates)
  const offset = /-(01|03|11)-/.test(start) ? '-05:00' : '-04:00'
  const first = occurrence(rule, `${start}T09:00${offset}`, 'America/New_York')
  expect(ruleError(rule) ?? (neverOccursReason(first))).toBeUndefined()
  // Asking for one more shows that a series ends.
  const most = rest.length + Number(/COUNT|UNTIL/.test(rule))
  expect(await following(first, most)).toEqual(rest.map((day) => `${day} 09:00`))
})
