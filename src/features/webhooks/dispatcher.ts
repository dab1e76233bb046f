import type PgBoss from 'pg-boss'
import type { Clock } from '../../platform/clock.ts'
import type { Database } from '../../platform/database/tables.ts'
import { type Delivery, JOB_SECONDS, ownersOf, takeDue, webhooksWithDue } from './deliveries.ts'

const MAX_RUNNING = 512
const SLICE = 16

/**
 * A job has its webhook's id, so there is at most one for each, and holds nothing else. Its retries are
 * for a worker that died: a delivery's own are in the table of deliveries.
 */
export const WEBHOOK_QUEUE = { name: 'webhook', expireInSeconds: JOB_SECONDS, retryLimit: 100, retryDelay: 1 }

interface Services {
  db: Database
  queue: PgBoss
  clock: Clock
  attempt(delivery: Delivery): Promise<void>
  report(error: unknown): void
}

/**
 * Sends one slice of a webhook's due deliveries for each job, then puts the webhook at the back of the
 * queue. So a backlog or a slow receiver holds one place, and no more.
 */
export function createDispatcher({ db, queue, clock, attempt, report }: Services) {
  const { name } = WEBHOOK_QUEUE
  const runningByUser = new Map<string, number>()
  const slices = new Set<Promise<void>>()
  let running = 0
  let filling: Promise<void> | undefined
  let mayHaveWork = false
  let isClosed = false

  async function enqueue(webhookIds: string[]): Promise<void> {
    if (webhookIds.length > 0) await queue.insert(webhookIds.map((id) => ({ id, name })))
  }

  function count(userId: string, by: number): void {
    const total = (runningByUser.get(userId) ?? 0) + by
    if (total > 0) runningByUser.set(userId, total)
    else runningByUser.delete(userId)
    running += by
  }

  async function send(delivery: Delivery): Promise<void> {
    count(delivery.user_id, 1)
    await attempt(delivery).catch(report)
    count(delivery.user_id, -1)
  }

  async function finish(webhookId: string, sending: Promise<void>[], hasMore: boolean): Promise<void> {
    await Promise.all(sending)
    await queue.deleteJob(name, webhookId)
    if (hasMore) await enqueue([webhookId])
  }

  /** One user's webhooks share a slice, though each may always send one. */
  async function start(webhookId: string, userId: string | undefined): Promise<void> {
    const size = userId === undefined ? 0 : Math.max(SLICE - (runningByUser.get(userId) ?? 0), 1)
    const taken = size > 0 ? await takeDue(db, webhookId, size, new Date(clock.now())) : []
    const slice = finish(webhookId, taken.map(send), size > 0 && taken.length === size)
      .catch(report)
      .finally(() => {
        slices.delete(slice)
        void fill()
      })
    slices.add(slice)
  }

  async function takeJobs(): Promise<void> {
    while (mayHaveWork && !isClosed && running + SLICE <= MAX_RUNNING) {
      mayHaveWork = false
      const batchSize = Math.floor((MAX_RUNNING - running) / SLICE)
      const ids = (await queue.fetch(name, { batchSize })).map(({ id }) => id)
      if (ids.length === 0) continue
      mayHaveWork ||= ids.length === batchSize
      const owners = await ownersOf(db, ids)
      for (const id of ids) await start(id, owners.get(id))
    }
  }

  function fill(): Promise<void> {
    mayHaveWork = true
    filling ??= takeJobs()
      .catch(report)
      .finally(() => {
        filling = undefined
      })
    return filling
  }

  return {
    /** Jobs are made from the table, so a write needs no queue, and a move or a restore loses none. */
    async poll(): Promise<void> {
      await webhooksWithDue(db, new Date(clock.now())).then(enqueue).catch(report)
      await fill()
    },

    /** Takes no more jobs, and waits for those under way. */
    async close(): Promise<void> {
      isClosed = true
      await filling
      await Promise.all(slices)
    },
  }
}
