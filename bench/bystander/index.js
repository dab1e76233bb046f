// What a bystander sees while others do their worst within the limits, on a server with a 512 MB heap.
import { once } from 'node:events'
import { Worker } from 'node:worker_threads'
import { pathOf, withServer } from '../stage.js'
import { lockLoads } from './locks.js'
import { memoryLoads } from './memory.js'
import { oneUserLoads } from './one-user.js'
import { PROBE_PAUSE_MS, summaryOf } from './support.js'

export function bystander(stage, { settings, ...ours }, { only = '' }) {
  const limited = { ...settings, NODE_OPTIONS: '--max-old-space-size=512' }
  return withServer(stage, { ...ours, settings: limited }, async ({ url, peakMb }) => {
    async function as(sub, claims) {
      const token = await stage.sign(sub, { claims })
      async function call(method, path, json) {
        const startedAt = performance.now()
        const headers = {
          authorization: `Bearer ${token}`,
          'content-type': 'application/json',
          accept: 'application/json, text/event-stream',
        }
        const response = await fetch(url + path, {
          method,
          headers,
          duplex: 'half',
          body: json instanceof Blob ? json.stream() : typeof json === 'string' ? json : JSON.stringify(json),
        })
        const text = await response.text()
        return {
          status: response.status,
          ms: performance.now() - startedAt,
          get body() {
            return JSON.parse(text)
          },
        }
      }
      return Object.assign(call, { token })
    }

    const lines = ['| Load | A bystander | Peak MB | Remark |', '|---|---|--:|---|']
    // Each load prepares, and returns the part that is watched. That part returns a remark.
    const loads = [memoryLoads, lockLoads, oneUserLoads].flatMap((loadsOn) =>
      Object.entries(loadsOn(stage, url, as)),
    )
    for (const [index, [name, prepare]] of loads.filter(([name]) => name.match(only)).entries()) {
      const [run, other] = [await prepare(), await as(`writer${index}`)]
      const watcher = new Worker(pathOf('bystander/watcher.js'), {
        workerData: { url, token: other.token, pauseMs: PROBE_PAUSE_MS },
      })
      await once(watcher, 'message')
      const remark = await run().finally(() => watcher.postMessage('done'))
      const [answers] = await once(watcher, 'message')
      lines.push(`| ${name} | ${summaryOf(answers)} | ${Math.round(peakMb())} | ${remark} |`)
      console.error(lines.at(-1))
    }
    return lines.join('\n')
  })
}
