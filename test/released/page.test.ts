// What a release's page left in a browser still loads, and its unsent changes still reach the server.
import { existsSync, readdirSync, readFileSync } from 'node:fs'
import { describe, expect, onTestFinished, test } from 'vitest'
import { createTestClock } from '../support/clock.ts'
import { createTestDatabase, query } from '../support/database.ts'
import { startServer } from '../support/server.ts'
import { createBrowser, run, settle } from '../web/devices.ts'
import { parse, savedTodos, writesOf } from './page-recording.ts'

const FOLDER = new URL('.', import.meta.url)
const RELEASES = readdirSync(FOLDER).filter((name) => existsSync(new URL(`${name}/page.json`, FOLDER)))

describe.for(RELEASES)('the page of the release %s', (release) => {
  const read = (name) => readFileSync(new URL(`${release}/${name}`, FOLDER), 'utf8')
  const { settings, now } = JSON.parse(read('exchanges.json'))

  /** Brings a server to the state that it had when the recorded browser went offline. */
  async function restore({ userId, accepted }) {
    const database = await createTestDatabase()
    onTestFinished(database.drop)
    await query(database.url, read('database.sql'))
    const server = await startServer(settings, { database, clock: createTestClock(now) })
    const user = await server.user({ sub: userId })

    // A todo that is created again gets another id, which replaces the recorded one.
    let text = read('page.json')
    for (const { method, path, json, headers, id } of accepted) {
      const { status, body } = await user.request(method, path, { json, headers })
      expect(status, path).toBeLessThan(400)
      text = text.replaceAll(id, body.id)
    }
    return { user, recorded: parse(text).find((browser) => browser.userId === userId) }
  }

  test.for(parse(read('page.json')))(
    'shows the todos of $userId offline, then sends each change once',
    async (given) => {
      const { user, recorded } = await restore(given)
      // A card shows the other version as it is now, so of that only the disputed fields stay as they were recorded.
      for (const { stuck, patch } of recorded.shown.cards)
        if (stuck.theirs)
          stuck.theirs = Object.fromEntries(
            ['id', ...Object.keys(patch)].map((name) => [name, stuck.theirs[name]]),
          )
      const browser = Object.assign(createBrowser(user), {
        items: recorded.items,
        copy: recorded.copy,
        isOffline: true,
      })
      const tab = browser.open()
      await run()
      expect({ ...tab.store.snapshot(), todos: tab.todos(), cards: tab.cards() }).toMatchObject(
        recorded.shown,
      )

      browser.isOffline = false
      await settle(tab)
      expect(writesOf(browser)).toEqual(recorded.writes)
      expect(await savedTodos(user)).toMatchObject(recorded.saved)
      const titles = (todos) => todos.map(({ title }) => title).sort()
      expect(titles(tab.todos())).toEqual(titles(recorded.saved))
      expect(tab.store.snapshot().changes).toMatchObject(recorded.shown.cards)

      tab.close()
      await settle(browser.open())
      expect(writesOf(browser)).toEqual(recorded.writes)
    },
  )
})
