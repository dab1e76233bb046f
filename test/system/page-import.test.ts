import { expect, test } from 'vitest'
import { expectAccessible } from '../support/browser.ts'
import { sharedServer } from '../support/server.ts'
import { expectTodos, runningClock, sharedBrowser } from './support/page.ts'

const server = await sharedServer({}, { clock: runningClock })
const { open } = await sharedBrowser()

async function pick(name, text) {
  const user = await server.user({ name: 'user1' })
  const tab = await open(server, user, { expected: /400|422/ })
  await tab.button('Account: user1').click()
  const [chooser] = await Promise.all([tab.page.waitForEvent('filechooser'), tab.button('Import…').click()])
  await chooser.setFiles({ name, mimeType: 'application/octet-stream', buffer: Buffer.from(text) })
  return { ...tab, user }
}

test('the preview asks for a title that it cannot know, and lets one choose the other columns', async () => {
  const { page, user, field, button, shows } = await pick('a.csv', 'Quoi;Description;Quand\nA;b;1/2/2090')
  await shows('Which column has the titles?')
  await field('Column for title').selectOption('Quoi')
  await shows('1 to import')
  expect(await field('Column for notes').inputValue()).toBe('Description')
  await field('Column for due date').selectOption('Quand')
  await button('1 February').click()
  await shows('1 to import')
  await field('Column for notes').selectOption('')
  await shows('Description "b" has no field here')
  await expectAccessible(page)
  await expectTodos(user, [])
  await button('Import them').click()
  await shows('1 imported')
  await expectTodos(user, [{ title: 'A', due: '2090-02-01', notes: 'Description: b' }])
})

test('a checklist in a .txt file is read as Markdown', async () => {
  const { user, button, shows } = await pick('trip.txt', '- [ ] Pack')
  await button('Import them').click()
  await shows('1 imported')
  await expectTodos(user, [{ title: 'Pack' }])
})
