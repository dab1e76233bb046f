import type { BlockList } from 'node:net'
import { type Attempts, createAttempter } from '../../features/webhooks/attempt.ts'
import { requeueOrphans } from '../../features/webhooks/deliveries.ts'
import { createDispatcher } from '../../features/webhooks/dispatcher.ts'
import { fireReminders } from '../../features/webhooks/reminders.ts'
import { type Clock, repeat } from '../../platform/clock.ts'
import type { Pool } from '../../platform/database/pool.ts'
import { reasonOf } from '../../platform/errors.ts'
import type { Logger } from '../../platform/logger.ts'
import { QUEUES } from '../../platform/queue/old.ts'
import { createQueue } from '../../platform/queue/queue.ts'
import { purgeAll } from './purge.ts'

const DELIVERY_POLL_MS = 500
const REMINDER_POLL_MS = 1000
const PURGE_POLL_MS = 5000
const REPORT_AGAIN_MS = 60_000
const PURGE_SCHEDULE = '*/10 * * * *'

export interface WorkerServices {
  pool: Pool
  clock: Clock
  logger: Logger
  webhookAllow?: BlockList
  /** The worker counts its attempts here. */
  attempts: Attempts
}

/** Works the queue: deliveries, reminders and the scheduled purge. Any number may run, on any hosts. */
export async function startWorker({
  pool: { db, bulkDb },
  clock,
  logger,
  webhookAllow,
  attempts,
}: WorkerServices) {
  let last: { reason: string; at: number } | undefined
  /** An outage fails every poll in the same way, which is logged once a minute. */
  function report(error: unknown): void {
    const reason = reasonOf(error)
    if (reason === last?.reason && clock.now() - last.at < REPORT_AGAIN_MS) return
    logger.warn({ reason }, 'cannot work the queue')
    last = { reason, at: clock.now() }
  }

  const queue = createQueue(db, report)
  await queue.on('error', report).schedule(QUEUES.purge.name, PURGE_SCHEDULE)
  await queue.start()
  const attempt = createAttempter({ db, queue, clock, logger, webhookAllow, attempts })
  const dispatcher = createDispatcher(db, attempt, report)

  async function purge(): Promise<void> {
    for (const { id } of await queue.fetch(QUEUES.purge.name)) {
      await purgeAll(bulkDb, clock.now(), logger)
      await requeueOrphans(db, queue)
      await queue.complete(QUEUES.purge.name, id)
    }
  }

  const stops = [
    repeat(clock, DELIVERY_POLL_MS, dispatcher.poll),
    repeat(clock, REMINDER_POLL_MS, () => fireReminders(db, queue, new Date(clock.now())).catch(report)),
    repeat(clock, PURGE_POLL_MS, () => purge().catch(report)),
  ]

  return {
    /** Finishes the deliveries under way. */
    async close(): Promise<void> {
      await Promise.all([dispatcher.close(), ...stops.map((stop) => stop())])
      await queue.stop({ graceful: false })
    },
  }
}
