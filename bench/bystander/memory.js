// What many connections and users together can make a process hold.
import { once } from 'node:events'
import { setTimeout as sleep } from 'node:timers/promises'
import { allOf, fileOf, headOf, send, TODOS, times } from './support.js'

const LARGE = { title: 'Large', notes: `€${'x'.repeat(16_300)}` }
const BATCH = JSON.stringify({ operations: times(63, () => ({ op: 'create', todo: LARGE })) })

async function holdOpen(sockets, ms) {
  await sleep(ms)
  for (const socket of sockets) socket.destroy()
  return `${sockets.length} connections`
}

export function memoryLoads(_stage, url, as) {
  const crowd = (name, count) => Promise.all(times(count, (n) => as(`${name}${n}`)))
  return {
    async 'No token: 12,000 connections with 62 KB of unfinished headers'() {
      const headers = Buffer.from(
        `GET /ready HTTP/1.1\r\n${times(620, (n) => `x-${n}: ${'a'.repeat(91)}\r\n`).join('')}`,
      )
      return async () => {
        const sockets = []
        while (sockets.length < 12_000) {
          const more = times(100, () => send(url, 'GET /health HTTP/1.1\r\nHost: a\r\n\r\n').resume())
          await Promise.all(more.map((socket) => once(socket, 'data')))
          for (const socket of more) socket.write(headers)
          sockets.push(...more)
        }
        return holdOpen(sockets, 1000)
      }
    },
    async 'Batches of 1 MB, each hung up on, during a long write'() {
      const user = await as('impatient')
      const rest = `Content-Type: application/json\r\nContent-Length: ${Buffer.byteLength(BATCH)}\r\n`
      const request = Buffer.from(headOf(user, `POST ${TODOS}/batch`, rest) + BATCH)
      const file = JSON.stringify(fileOf(50_000))
      return async () => {
        const importing = user('POST', '/users/me/import', file)
        await sleep(2000)
        for (let sent = 0; sent < 300; sent++) await holdOpen([send(url, request)], 20)
        return allOf([importing])
      }
    },
    async '12 users send 30 batches of 1 MB each'() {
      const users = await crowd('batcher', 12)
      const body = new Blob([BATCH])
      return () => allOf(users.flatMap((user) => times(30, () => user('POST', `${TODOS}/batch`, body))))
    },
    async '9 users leave 48 pages of 1 MB unread each'() {
      const users = await crowd('idler', 9)
      for (const user of users) await user('POST', `${TODOS}/batch`, BATCH)
      // Several on a connection, or the system's buffers would take them all.
      const ask = (user) => send(url, headOf(user, `GET ${TODOS}?limit=200`).repeat(8))
      return () =>
        holdOpen(
          users.flatMap((user) => times(6, () => ask(user))),
          5000,
        )
    },
    async '12 users import 20,000 todos each'() {
      const [users, file] = [await crowd('mover', 12), JSON.stringify(fileOf(20_000))]
      return () => allOf(users.map((user) => user('POST', '/users/me/import?dryRun=true', file)))
    },
  }
}
