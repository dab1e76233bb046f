import { beforeEach, describe, expect, test } from 'vitest'
import { createPhraseReader } from '../../src/features/transfer/readers/phrases.ts'
import { dueOf } from '../../src/web/data/due.ts'
import { readSchedule } from '../../src/web/words/dates.ts'
import { readLine } from '../../src/web/words/quick-add.ts'
import { LOCALES, speak } from './locale.ts'
import { LINES, PHRASES, TITLES, UNREAD } from './phrases.ts'

const now = new Date('2027-03-10T10:00')
const NOTHING = { day: '', time: '' }

function dueAt(when) {
  const [day, time] = when.split(' ')
  return dueOf(day.length > 5 ? day : `2027-${day}`, time)
}

describe.each(LOCALES)('in %s', (locale) => {
  beforeEach(() => speak(locale))

  test.each(PHRASES)('$phrase is $when', ({ phrase, when, rule }) => {
    const expected = [dueAt(when), rule && `FREQ=${rule}`]
    const { title, due, recurrence } = readLine(`Do it ${phrase}`, now).fields
    expect([title, due, recurrence?.rule]).toEqual(['Do it', ...expected])
    const field = readSchedule(phrase, now, NOTHING)
    expect([dueOf(field.day, field.time), field.recurrence?.rule]).toEqual(expected)
  })

  test.each(UNREAD)('%s is left whole', (phrase) => {
    expect(readLine(`Do it ${phrase}`, now)).toEqual({ fields: { title: `Do it ${phrase}` }, findings: [] })
    expect(readSchedule(phrase, now, NOTHING)).toBeUndefined()
  })

  test.each(LINES)('"%s" is "%s", due %s', (line, title, when) => {
    expect(readLine(line, now).fields).toEqual({ title, due: dueAt(when) })
  })

  test.each(TITLES)('"%s" is only a title', (title) => {
    expect(readLine(title, now)).toEqual({ fields: { title }, findings: [] })
  })

  test.each(['4/5', '04/05', '4/5/27', '4.5.2027'])('%s goes by the locale', (phrase) => {
    expect(readLine(`Pay ${phrase}`, now).fields.due).toBe(locale === 'en-US' ? '2027-04-05' : '2027-05-04')
  })
})

test('the import reads each phrase as the page does, but that it may be overdue', () => {
  const read = createPhraseReader({ nowMs: Date.parse('2027-03-10T10:00Z') })
  const differing = PHRASES.filter(({ phrase, when, rule }) => {
    const { due, repeat } = read(phrase)
    const text =
      due &&
      new Date(due.wall)
        .toJSON()
        .replace('T', ' ')
        .slice(0, due.isDay ? 10 : 16)
    const isOverdue = due?.wall < Date.parse('2027-03-10T10:00Z') && text !== '2027-03-10'
    return repeat?.rule !== (rule && `FREQ=${rule}`) || !(isOverdue || text?.endsWith(when))
  })
  expect(differing).toEqual([])
})

test('any mix of these words is read without an error, and loses none', () => {
  const words = [...PHRASES.map(({ phrase }) => phrase), ...UNREAD, ...TITLES].flatMap((text) =>
    text.split(' '),
  )
  let seed = 1
  const pick = () => {
    seed = (seed * 48_271) % 2_147_483_647
    return words[seed % words.length]
  }
  const letters = (text) => [...text.replace(/[\s,:–-]/g, '')].sort().join('')
  for (let count = 0; count < 3000; count++) {
    const line = `Do ${Array.from({ length: 5 }, pick).join(' ')}`
    const { fields, findings } = readLine(line, now)
    expect(letters(fields.title + findings.map(({ text }) => text).join('')), line).toBe(letters(line))
  }
})
