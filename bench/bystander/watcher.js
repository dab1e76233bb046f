// The bystander, in a thread of its own, so that making the load does not count as the server's time.
import { setTimeout as sleep } from 'node:timers/promises'
import { parentPort, workerData } from 'node:worker_threads'

const { url, token, pauseMs } = workerData
const headers = { authorization: `Bearer ${token}`, 'content-type': 'application/json' }
const ASKS = [
  ['GET', '/users/me/todos?limit=20'],
  ['POST', '/users/me/todos', '{"title":"Own"}'],
  ['GET', '/ready'],
]

async function ask([method, path, body]) {
  const startedAt = performance.now()
  const response = await fetch(url + path, { method, headers, body })
  await response.text()
  return { status: response.status, ms: performance.now() - startedAt }
}

await Promise.all(ASKS.map(ask))
let isDone = false
parentPort.once('message', () => {
  isDone = true
})
parentPort.postMessage('watching')

const answers = []
await Promise.all(
  ASKS.map(async (one) => {
    for (; !isDone; await sleep(pauseMs)) answers.push(await ask(one))
  }),
)
parentPort.postMessage(answers)
