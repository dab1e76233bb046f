import type PgBoss from 'pg-boss'
import type { Clock } from '../../platform/clock.ts'
import type { Database } from '../../platform/database/tables.ts'
import { type Delivery, JOB_SECONDS, ownersOf, takeDue, webhooksWithDue } from './deliveries.ts'

const MAX_RUNNING = 512
const SLICE = 16
/** How long a turn goes on taking deliveries. With the last attempt's time, it stays within the job's. */
const TURN_MS = 15_000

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

/** One job, while this worker holds it. */
interface Turn {
  webhookId: string
  /** Nothing if the webhook has been deleted. */
  userId?: string
  endsAt: number
  sending: Set<Promise<void>>
  /** Whether a delivery has ended, or time has passed, since it last looked. */
  isStirred: boolean
}

/**
 * Sends a webhook's due deliveries for each job, a slice at a time and for one turn, and then puts the
 * webhook at the back of the queue. So a backlog or a slow receiver holds one place, and no more.
 */
export function createDispatcher({ db, queue, clock, attempt, report }: Services) {
  const { name } = WEBHOOK_QUEUE
  const turns = new Set<Turn>()
  let working: Promise<void> | undefined
  let mayHaveWork = false
  let mayHaveJobs = false
  let isClosed = false

  const countOf = (some: Turn[]) => some.reduce((sum, { sending }) => sum + sending.size, 0)
  const freeSlices = () => Math.floor((MAX_RUNNING - countOf([...turns])) / SLICE)

  async function enqueue(webhookIds: string[]): Promise<void> {
    if (webhookIds.length > 0) await queue.insert(webhookIds.map((id) => ({ id, name })))
  }

  function send(turn: Turn, delivery: Delivery): void {
    const sent = attempt(delivery)
      .catch(report)
      .finally(() => {
        turn.sending.delete(sent)
        turn.isStirred = true
        void work()
      })
    turn.sending.add(sent)
  }

  /** One user's webhooks share a slice, though each may always send one. */
  function roomFor({ userId, sending }: Turn): number {
    if (userId === undefined) return 0
    const share = SLICE - countOf([...turns].filter((turn) => turn.userId === userId))
    return Math.max(share, sending.size === 0 ? 1 : 0)
  }

  /** Fills the turn's free places, or ends it when nothing is left under way. */
  async function advance(turn: Turn, mayGoOn: boolean): Promise<void> {
    turn.isStirred = false
    const room = mayGoOn ? roomFor(turn) : 0
    if (room > 0)
      for (const one of await takeDue(db, turn.webhookId, room, new Date(clock.now()))) send(turn, one)
    if (turn.sending.size > 0) return
    turns.delete(turn)
    await queue.deleteJob(name, turn.webhookId)
    if (!mayGoOn) await enqueue([turn.webhookId])
    mayHaveJobs ||= !mayGoOn
  }

  async function takeJobs(): Promise<void> {
    const batchSize = freeSlices()
    const ids = (await queue.fetch(name, { batchSize })).map(({ id }) => id)
    mayHaveJobs = ids.length === batchSize
    const owners = ids.length > 0 ? await ownersOf(db, ids) : undefined
    for (const webhookId of ids) {
      const turn: Turn = {
        webhookId,
        userId: owners?.get(webhookId),
        endsAt: clock.now() + TURN_MS,
        sending: new Set(),
        isStirred: true,
      }
      turns.add(turn)
      await advance(turn, true)
    }
  }

  /** When the worker is nearly full, turns stop taking more, so that the room goes to those who wait. */
  async function step(): Promise<void> {
    for (const turn of [...turns].filter(({ isStirred }) => isStirred)) {
      await advance(turn, !isClosed && clock.now() < turn.endsAt && freeSlices() > 1)
    }
    while (mayHaveJobs && !isClosed && freeSlices() > 0) await takeJobs()
  }

  /** One step at a time, so that the counts hold while it runs. */
  function work(): Promise<void> {
    mayHaveWork = true
    working ??= (async () => {
      while (mayHaveWork) {
        mayHaveWork = false
        await step().catch(report)
      }
      working = undefined
    })()
    return working
  }

  return {
    /** Jobs are made from the table, so a write needs no queue, and a move or a restore loses none. */
    async poll(): Promise<void> {
      await webhooksWithDue(db, new Date(clock.now())).then(enqueue).catch(report)
      for (const turn of turns) turn.isStirred = true
      mayHaveJobs = true
      await work()
    },

    /** Takes no more, waits for the deliveries under way, and hands the jobs back. */
    async close(): Promise<void> {
      isClosed = true
      await working
      await Promise.all([...turns].flatMap(({ sending }) => [...sending]))
      await work()
    },
  }
}
