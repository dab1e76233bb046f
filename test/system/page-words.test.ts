// The fields that read words, in browsers that write the day first.
import { expect, test } from 'vitest'
import { sharedServer } from '../support/server.ts'
import { addTodos, expectTodos, runningClock, sharedBrowser } from './support/page.ts'

const server = await sharedServer({}, { clock: runningClock })
const { open } = await sharedBrowser()
const MONDAY = { time: '2090-03-06T10:00:00Z', timezoneId: 'UTC' }

test('quick add reads a date, a list and a known tag', async () => {
  const user = await server.user()
  const { body: list } = await user.post('/users/me/lists', { name: 'House and garden' })
  await addTodos(user, { title: 'Old', tags: ['Work'] })
  const { field, enter, texts, press, shows } = await open(server, user, { ...MONDAY, locale: 'en-GB' })
  await field('New todo').fill('Call bank Dec 29 at 3pm @house and garden #work')
  await texts('.findings button', ['House and garden', '#Work', '29 Dec, 15:00'])
  await press('Enter')
  await shows('Added “Call bank” to House and garden for 29 Dec')
  await enter(field('New todo'), 'Pay 4/5')
  await expectTodos(user, [
    { title: 'Pay', due: '2090-05-04', listId: null },
    { title: 'Call bank', due: '2090-12-29T15:00:00.000Z', listId: list.id, tags: ['Work'] },
    { title: 'Old' },
  ])
})

test('the Subtasks, Due and Time fields read as quick add does', async () => {
  const user = await server.user()
  const [trip] = await addTodos(user, 'Trip')
  const { page, field, button, enter, press } = await open(server, user, {
    ...MONDAY,
    locale: 'de-DE',
    permissions: ['clipboard-read', 'clipboard-write'],
  })
  const due = () => expect.poll(async () => (await user.get(trip.url)).body.due)
  await button('Trip').click()
  await enter(field('Due'), 'Dec 31 11:45pm')
  await due().toBe('2090-12-31T23:45:00.000Z')
  await enter(field('Time'), 'noon')
  await due().toBe('2090-12-31T12:00:00.000Z')
  await enter(field('Due'), 'every Friday')
  await due().toBe('2091-01-05T12:00:00.000Z')

  await page.evaluate(() => navigator.clipboard.writeText('- Read about tomorrow\n- Pack Thursday #bag'))
  await field('Subtasks').press('ControlOrMeta+v')
  await button('#bag').waitFor()
  await press('Tab', 'Enter', 'Enter')
  await field('Subtasks').fill('Lock up !high')
  await field('Notes').focus()
  await expectTodos(user, [
    { title: 'Trip', recurrence: { rule: 'FREQ=WEEKLY;BYDAY=FR' } },
    { title: 'Read about tomorrow', due: null, parentId: trip.id },
    { title: 'Pack', due: '2090-03-09', tags: ['bag'], parentId: trip.id },
    { title: 'Lock up', priority: 'high', parentId: trip.id },
  ])
})
