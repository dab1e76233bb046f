import { nextOccurrence } from '../../../src/features/recurrence/next.ts'

export const occurrence = (rule, due, timeZone = 'UTC', from = 'due') => ({
  due: { ms: Date.parse(due), isDay: due.length === 10 },
  recurrence: { rule, timeZone, from },
})

/** What a zone's clocks show, such as "2027-03-01 09:00", found without the code under test. */
export const shown = ({ ms, isDay }, timeZone) =>
  isDay ? new Date(ms).toJSON().slice(0, 10) : new Date(ms).toLocaleString('sv', { timeZone }).slice(0, 16)

/** Up to `most` dues that follow the first, if each is completed on time. */
export async function following(first, most) {
  const dues = []
  for (let one = first; dues.length < most; ) {
    one = nextOccurrence(one, one.due.ms)
    if (!one) break
    dues.push(shown(one.due, first.recurrence.timeZone))
  }
  return dues
}
