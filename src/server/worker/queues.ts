import type PgBoss from 'pg-boss'
import { WEBHOOK_QUEUE } from '../../features/webhooks/dispatcher.ts'

/** "short" lets only one purge wait at a time, however many workers ask for one. */
export const PURGE_QUEUE = { name: 'purge', policy: 'short', expireInSeconds: 600, retryLimit: 0 } as const

export const QUEUES: PgBoss.Queue[] = [WEBHOOK_QUEUE, PURGE_QUEUE]
