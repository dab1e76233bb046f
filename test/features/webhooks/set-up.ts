import { expect } from 'vitest'
import { startReceiver } from '../../support/receiver.ts'
import { startServer } from '../../support/server.ts'

export const WEBHOOKS = '/users/me/webhooks'
export const LOOPBACK = { SIDETRACKED_WEBHOOK_ALLOW: '127.0.0.0/8' }

/** A server, and a user whose webhook points at a receiver. */
export async function setUp(fields = {}, env = {}) {
  const server = await startServer({ ...LOOPBACK, ...env })
  const [receiver, user] = [await startReceiver(), await server.user()]
  const hook = (await user.post(WEBHOOKS, { url: receiver.url, ...fields })).body
  const jobs = (where = 'true') =>
    server.database.query(`select * from pgboss.job where name = 'delivery' and ${where}`)

  /** Lets the worker poll until it has done all that is ready. */
  async function work() {
    await server.clock.advance(1000)
    await expect
      .poll(async () => {
        if ((await jobs(`state = 'active'`)).length === 0) await server.clock.advance(500)
        return jobs('start_after <= now()')
      })
      .toEqual([])
  }

  return {
    server,
    receiver,
    user,
    hook,
    jobs,
    work,
    events: () => receiver.requests.map(({ event }) => event),
    deliveries: async () => (await user.get(`${WEBHOOKS}/${hook.id}/deliveries`)).body,
    /** The queue keeps PostgreSQL's time, which a test cannot move; so the jobs are moved instead. */
    async retryNow() {
      await server.database.query(`update pgboss.job set start_after = now() where name = 'delivery'`)
      await work()
    },
  }
}
