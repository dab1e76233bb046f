import { randomUUID } from 'node:crypto'
import { connect } from 'node:net'
import { setTimeout as sleep } from 'node:timers/promises'

export const TODOS = '/users/me/todos'
export const PROBE_PAUSE_MS = 20
export const times = (count, make) => Array.from({ length: count }, (_, n) => make(n))
export const fileOf = (count, fields) => ({
  format: 'sidetracked',
  version: 1,
  todos: times(count, (n) => ({ id: randomUUID(), title: `Todo ${n}`, ...fields })),
})

export async function probe(isDone, ask) {
  const answers = []
  for (; !isDone(); await sleep(PROBE_PAUSE_MS)) answers.push(await ask())
  return answers
}

export function statusesOf(answers) {
  const statuses = answers.map(({ status }) => status)
  return [...new Set(statuses)]
    .map((status) => `${statuses.filter((one) => one === status).length} × ${status}`)
    .join(', ')
}

export const summaryOf = (answers) =>
  `${answers.filter(({ status }) => status >= 400).length} of ${answers.length} failed, slowest ${Math.round(Math.max(...answers.map(({ ms }) => ms)))} ms`

/** Sends text on a new connection, and reads nothing. */
export function send(url, text) {
  const socket = connect(new URL(url).port, '127.0.0.1').pause()
  socket.on('error', () => {}).write(text)
  return socket
}

export const headOf = ({ token }, line, rest = '') =>
  `${line} HTTP/1.1\r\nHost: a\r\nAuthorization: Bearer ${token}\r\n${rest}\r\n`

/** The statuses of some requests that are made at once. */
export const allOf = async (requests) =>
  statusesOf(await Promise.all(requests.map((request) => request.catch(() => ({ status: 'cut off' })))))
