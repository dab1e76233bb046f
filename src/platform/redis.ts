import { reasonOf } from './errors.ts'
import type { Logger } from './logger.ts'

const REDIS_TIMEOUT_MS = 250

export async function connectRedis(url: string, logger: Logger) {
  const { Redis } = await import('ioredis')
  // No command waits for Redis to come back, and a connection that falls silent is dropped.
  const redis = new Redis(url, {
    lazyConnect: true,
    enableOfflineQueue: false,
    autoResendUnfulfilledCommands: false,
    commandTimeout: REDIS_TIMEOUT_MS,
    socketTimeout: 4 * REDIS_TIMEOUT_MS,
    connectTimeout: 4 * REDIS_TIMEOUT_MS,
  })
  let isDown = false
  redis.on('error', (error) => {
    if (!isDown)
      logger.warn(
        { reason: reasonOf(error) },
        'cannot reach Redis; counting requests in memory, and refusing DPoP',
      )
    isDown = true
  })
  redis.on('ready', () => {
    if (isDown) logger.info({}, 'Redis is back')
    isDown = false
  })
  await redis.connect().catch(() => {})
  return redis
}
