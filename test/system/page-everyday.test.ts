import { expect, test } from 'vitest'
import { expectAccessible } from '../support/browser.ts'
import { addList, admit } from '../support/lists.ts'
import { sharedServer } from '../support/server.ts'
import { addTodos, expectTodos, runningClock, sharedBrowser } from './support/page.ts'

const server = await sharedServer({}, { clock: runningClock })
const { open, visit } = await sharedBrowser()
const PHONE = { viewport: { width: 360, height: 640 }, hasTouch: true }

const addMany = (user, length, fields = {}) =>
  user.post('/users/me/todos/batch', {
    operations: Array.from({ length }, (_, order) => ({
      op: 'create',
      todo: { title: `Todo ${order}`, order, ...fields },
    })),
  })

test('a key and a drop nest in view, and a drag takes the selection along', async () => {
  const user = await server.user()
  const list = await addList(user, 'Home')
  const [a] = await addTodos(user, 'A', 'B', 'C', 'D')
  await user.addTodo({ title: 'Step', parentId: a.id, order: 9 })
  const { page, button, lists, focused, shows, saved } = await open(server, user)
  await button('Subtasks of A').click()
  await button('B').press(']')
  await lists('A', 'Step', 'B', 'C', 'D')
  await focused('B')
  await saved()
  for (const title of 'CD') await button(title).click({ modifiers: ['ControlOrMeta'] })
  const { width } = await button('Step').boundingBox()
  await button('C').dragTo(button('Step'), { targetPosition: { x: width - 50, y: 20 } })
  await shows('Moved 2 todos under “Step”')
  await lists('A', 'Step', 'C', 'D', 'B')
  await saved()
  await button('D').dragTo(page.getByRole('link', { name: 'Home' }))
  await lists('A', 'Step', 'B')
  await expect.poll(() => user.all(`/users/me/todos?listId=${list.id}`)).toHaveLength(2)
})

test('on a phone a tap nests, the toast is clear of the open todo, and the list keeps its place', async () => {
  const user = await server.user()
  await addMany(user, 100, { notes: 'Taller than a plain row', tags: ['tall'] })
  const { page, button, field, shows, focused } = await open(server, user, PHONE)
  await button('Todo 0').focus()
  for (let row = 1; row <= 25; row++) {
    await button(`Todo ${row}`).waitFor()
    await page.keyboard.press('ArrowDown')
  }
  await button('Todo 23').tap({ trial: true })
  const { y } = await button('Todo 23').boundingBox()
  await button('Todo 23').tap()
  await button('Make a subtask of the todo above').tap()
  await shows('Moved “Todo 23” under “Todo 22”')
  const toast = await page.locator('.toaster p').boundingBox()
  expect(toast.y + toast.height).toBeLessThanOrEqual((await field('Details').boundingBox()).y)
  await button('Take out of its parent').tap()
  await button('Close the todo').tap()
  await focused('Todo 23')
  expect(Math.abs((await button('Todo 23').boundingBox()).y - y)).toBeLessThan(2)
})

test('all that is overdue, or a selection, is rescheduled', async () => {
  const user = await server.user()
  await addTodos(
    user,
    { title: 'A', due: '2090-03-01' },
    { title: 'B', due: '2090-03-02T09:00:00Z' },
    { title: 'C', due: '2090-03-06' },
  )
  const { page, button, field, view, enter, shows } = await open(server, user, {
    time: '2090-03-06T10:00:00Z',
    timezoneId: 'UTC',
  })
  await view('Today')
  await button('Reschedule all overdue').click()
  await button('Tomorrow').click()
  await button('C').press('x')
  await button('Reschedule').click()
  await enter(field('Another day'), '31 February')
  await shows('That is no whole date')
  await expectAccessible(page)
  await enter(field('Another day'), 'May 20')
  await expectTodos(user, [{ due: '2090-03-07' }, { due: '2090-03-07T09:00:00.000Z' }, { due: '2090-05-20' }])
})

test('a viewer is offered nothing to change in a selection', async () => {
  const [owner, viewer] = [await server.user(), await server.user()]
  const list = await addList(owner, 'Home')
  await admit(owner, list, viewer, 'viewer')
  await owner.addTodo({ title: 'A', listId: list.id })
  const { button, view, texts } = await open(server, viewer)
  await view('Home')
  await button('A').press('x')
  await texts('.selection :is(button, select)', ['All', ''])
})

test('the trash shows a project whole, though it fills more than a page', async () => {
  const user = await server.user()
  const project = await user.addTodo({ title: 'Project' })
  await addMany(user, 60, { parentId: project.id })
  await user.delete(project.url)
  const { button, view, shows } = await open(server, user)
  await view('Trash')
  await shows('with 60 subtasks')
  await button('Restore Project').click()
  await shows('The trash is empty')
  await expect.poll(() => user.all('/users/me/todos')).toHaveLength(61)
})

test('a second download imports into the list of its name, or one that is chosen', async () => {
  const user = await server.user({ name: 'user1' })
  const [, home] = [await addList(user, 'Work'), await addList(user, 'Home')]
  const { page, button, field, shows } = await open(server, user)
  await button('Account: user1').click()
  const [chooser] = await Promise.all([page.waitForEvent('filechooser'), button('Import…').click()])
  const buffer = Buffer.from('TYPE,CONTENT,DESCRIPTION,PRIORITY,INDENT\ntask,Plan,,4,1\n')
  await chooser.setFiles({ name: 'work (1).csv', mimeType: 'text/csv', buffer })
  await shows('1 to import into Work.')
  await field('Import into').selectOption('Inbox')
  await shows('1 to import.')
  await field('Import into').selectOption('Home')
  await button('Import them').click()
  await expectTodos(user, [{ title: 'Plan', listId: home.id }])
})

test('at /docs a double click sends once, and no second press hides the answer to a write', async () => {
  const user = await server.user()
  const { page, button, shows, requests } = await visit(`${server.url}/docs#createTodo`, {
    token: user.token,
  })
  let release
  const held = new Promise((resolve) => {
    release = resolve
  })
  await page.route('**/todos', (route) => held.then(() => route.continue()))
  await button('Send').hover()
  await page.mouse.down()
  await page.mouse.up()
  await page.keyboard.press('Enter')
  release()
  await shows('201 Created')
  await button('Send').hover()
  await page.mouse.down({ clickCount: 2 })
  await page.mouse.up({ clickCount: 2 })
  await page.locator('#createTodo .body').waitFor()
  expect(requests.filter((request) => request.startsWith('POST'))).toHaveLength(1)
})
