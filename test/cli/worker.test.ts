import { expect, test } from 'vitest'
import { createClient } from '../support/client.ts'
import { createSeededFolder, runCli, serveCli, spawnCli } from '../support/process.ts'
import { startReceiver } from '../support/receiver.ts'

const env = { SIDETRACKED_WEBHOOK_ALLOW: '127.0.0.1' }

test('a worker beside a server on the embedded database delivers, serves metrics and stops cleanly', async () => {
  const [cwd, receiver] = [createSeededFolder(), await startReceiver()]
  const server = await serveCli({ cwd, env: { ...env, SIDETRACKED_WORK_QUEUE: 'false' } })
  const user = createClient(server.url, (await runCli(['token'], { cwd })).stdout.trim())
  await user.post('/users/me/webhooks', { url: receiver.url })
  const todo = await user.addTodo()

  const worker = spawnCli(['worker'], { cwd, env: { ...env, SIDETRACKED_METRICS_PORT: '0' } })
  await expect.poll(() => worker.output.stdout).toContain('working the queue')
  await expect.poll(() => receiver.requests).toMatchObject([{ event: { data: { id: todo.id } } }])

  const [, metricsUrl] = worker.output.stdout.match(/"url":"([^"]+)","msg":"serving metrics"/)
  await expect
    .poll(async () => (await (await fetch(metricsUrl)).text()).split('\n'))
    .toEqual(
      expect.arrayContaining([
        'sidetracked_webhook_attempts_total{result="delivered"} 1',
        'sidetracked_queue_jobs{state="active"} 0',
        'sidetracked_queue_age_seconds 0',
      ]),
    )

  expect(await worker.stop('SIGTERM')).toMatchObject({ code: 0, stderr: '' })
  expect(await user.all('/users/me/todos')).toEqual([todo])
})
