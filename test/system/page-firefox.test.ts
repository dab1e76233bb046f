import { expect, test } from 'vitest'
import { startServer } from '../support/server.ts'
import { startTcpProxy } from '../support/tcp-proxy.ts'
import { launchFirefox } from './support/firefox.ts'
import { expectTodos, runningClock } from './support/page.ts'

const labelled = (label) => `[aria-label="${label}"]`

test('in Firefox: sign in, add, edit, open the calendar, complete, and work offline', async () => {
  const server = await startServer({}, { clock: runningClock })
  const [user, network] = [await server.user(), await startTcpProxy(server.url)]
  const page = await (await launchFirefox()).newPage()
  page.setDefaultTimeout(20_000)
  const errors = []
  page.on('pageerror', (error) => errors.push(error.message))
  const click = (selector) => page.locator(selector).click()
  const texts = (selector) => page.$$eval(selector, (all) => all.map((one) => one.textContent))
  const status = (text) => expect.poll(() => texts('.status')).toEqual([text])
  async function enter(selector, text) {
    await click(selector)
    await page.keyboard.type(text)
    await page.keyboard.press('Enter')
  }

  await page.goto(network.url)
  await page.locator('input.token').fill(user.token)
  await page.keyboard.press('Enter')
  await status('Saved')

  await enter(labelled('New todo'), 'Call the bank March 2, 2090 #money')
  await expectTodos(user, [{ title: 'Call the bank', due: '2090-03-02', tags: ['money'] }])
  await click(labelled('Call the bank'))
  await enter(labelled('Notes'), 'About the loan')
  await expectTodos(user, [{ notes: 'About the loan\n' }])

  const isPickerOpen = () => page.$eval('.picker input', (input) => input.matches(':open'))
  await click('.picker')
  await expect.poll(isPickerOpen).toBe(true)
  await click(labelled('Close the todo'))

  await page.evaluate(() => navigator.serviceWorker.ready.then(() => {}))
  network.refuse()
  await click(labelled('Done: Call the bank'))
  await enter(labelled('New todo'), 'Written offline')
  await status('Offline, 2 to send')
  await page.reload()
  await expect.poll(() => texts('.todo .title')).toEqual(['Written offline'])

  await network.restore()
  await status('Saved')
  const todos = await user.all('/users/me/todos')
  expect(Object.fromEntries(todos.map(({ title, completed }) => [title, completed]))).toEqual({
    'Call the bank': true,
    'Written offline': false,
  })
  expect(errors).toEqual([])
})
