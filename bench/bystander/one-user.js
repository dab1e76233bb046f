// What one user can do within the limits.
import assert from 'node:assert/strict'
import { get } from 'node:http'
import { setTimeout as sleep } from 'node:timers/promises'
import { FILES } from './files.js'
import { allOf, fileOf, headOf, probe, send, statusesOf, summaryOf, TODOS, times } from './support.js'

export function oneUserLoads(stage, url, as) {
  const stall = (user, line, rest) => send(url, headOf(user, line, rest))
  const share = (owner, todos, recipients) =>
    stage.db.query(
      `insert into shares select id, $2 || n, 'viewer' from (select id from todos where owner_id = $1 limit $3) t, generate_series(1, $4) n`,
      [owner, `${owner}-friend`, todos, recipients],
    )

  return {
    async 'Unread pages of control characters'() {
      const user = await as('unread')
      await user('POST', '/users/me/import', fileOf(500, { notes: '\x01'.repeat(16_384) }))
      return async () => {
        const sockets = times(100, () => stall(user, 'GET /users/me/changes?limit=500'))
        await sleep(5000)
        for (const socket of sockets) socket.destroy()
        return '100 at once'
      }
    },
    async 'Streamed batches of 1 MB'() {
      const user = await as('streamed')
      const operations = times(63, () => ({
        op: 'create',
        todo: { title: 'Large', notes: `ā${'x'.repeat(16_300)}` },
      }))
      const body = new Blob([JSON.stringify({ operations })])
      return async () =>
        statusesOf(
          await Promise.all(
            times(255, () => user('POST', `${TODOS}/batch`, body).catch(() => ({ status: 'cut off' }))),
          ),
        )
    },
    async 'Batches of combining marks'() {
      const user = await as('marks')
      const notes = '\u0344'.repeat(8192) + '\u0f73'.repeat(8192)
      const { id } = (await user('POST', TODOS, { title: 'Marks', notes })).body
      const operations = times(100, (order) => ({ op: 'update', id, todo: { order } }))
      return async () =>
        statusesOf(await Promise.all(times(3, () => user('POST', `${TODOS}/batch`, { operations }))))
    },
    async 'An import of 100,000, under changing names'() {
      const user = await as('large')
      const file = JSON.stringify(fileOf(100_000))
      return async () => {
        const importing = user('POST', '/users/me/import', file)
        await sleep(4000)
        const renames = times(10, async (n) => (await as('large', { name: `Name ${n}` }))('GET', '/users/me'))
        return statusesOf(await Promise.all([importing, ...renames]))
      }
    },
    async '600 searches of that account'() {
      const user = await as('large')
      return async () =>
        statusesOf(await Promise.all(times(600, () => user('GET', `${TODOS}?search=absent`))))
    },
    async 'Deleting it, with 10,000 shares, while recipients write'() {
      const [user, ...friends] = await Promise.all(
        ['large', ...times(10, (n) => `large-friend${n + 1}`)].map((id) => as(id)),
      )
      await share('large', 100, 100)
      return async () => {
        let isDone = false
        const writing = friends.map((friend) =>
          probe(
            () => isDone,
            () => friend('POST', TODOS, { title: 'Own' }),
          ),
        )
        const { status, ms } = await user('DELETE', TODOS)
        isDone = true
        return `${status} in ${Math.round(ms)} ms; recipients: ${summaryOf((await Promise.all(writing)).flat())}`
      }
    },
    ...Object.fromEntries(
      Object.entries(FILES).map(([name, make], index) => [
        name,
        async () => {
          const [user, { body, query }] = [await as(`importer${index}`), make()]
          return () => allOf([user('POST', `/users/me/import?${query.replace(/^\?/, '')}`, body)])
        },
      ]),
    ),
    async 'Idle uploads'() {
      const [other, ...idlers] = await Promise.all(['importer', 'idle1', 'idle2'].map((id) => as(id)))
      return async () => {
        const sockets = [...idlers, ...idlers].map((user) =>
          stall(user, 'POST /users/me/import', 'Content-Length: 1000\r\n'),
        )
        await sleep(1000)
        const { status } = await other('POST', '/users/me/import', fileOf(1))
        for (const socket of sockets) socket.destroy()
        return `another's import: ${status}`
      }
    },
    async 'One edit for 9,900 event streams'() {
      const user = await as('news')
      const { results } = (
        await user('POST', `${TODOS}/batch`, {
          operations: times(5, () => ({ op: 'create', todo: { title: 'Old' } })),
        })
      ).body
      const heard = []
      for (const [index, { id }] of results.entries()) {
        for (let n = 0; n < 99; n++) {
          await user('PUT', `${TODOS}/${id}/shares/listener${index}-${n}`, { role: 'viewer' })
          const { token } = await as(`listener${index}-${n}`)
          heard.push(...(await Promise.all(times(20, () => listen(`${url}/users/me/events`, token)))))
        }
      }
      return async () => {
        const startedAt = performance.now()
        await user('POST', `${TODOS}/batch`, {
          operations: results.map(({ id }) => ({ op: 'update', id, todo: { title: 'News' } })),
        })
        const count = (await Promise.all(heard.map(({ news }) => news))).filter(Boolean).length
        for (const { request } of heard) request.destroy()
        return `${count} heard it within ${Math.round(performance.now() - startedAt)} ms`
      }
    },
  }
}

/** Resolves once the stream is open. `news` then says whether the edit came before the stream's end. */
function listen(url, token) {
  return new Promise((resolve, reject) => {
    const request = get(url, { agent: false, headers: { authorization: `Bearer ${token}` } }, (response) => {
      assert.equal(response.statusCode, 200)
      const news = new Promise((heard) =>
        response.on('data', (bytes) => bytes.includes('"News"') && heard(true)).on('close', heard),
      )
      resolve({ request, news })
    }).on('error', reject)
  })
}
