import { RateLimiterMemory, RateLimiterRedis, RateLimiterRes } from 'rate-limiter-flexible'
import { Problem, reasonOf } from '../platform/errors.ts'
import type { Logger } from '../platform/logger.ts'

const WINDOW_SECONDS = 60
const REDIS_TIMEOUT_MS = 250

export interface RateLimit {
  /** Counts a request and adds the `RateLimit` headers. Throws a 429 past the limit. */
  spend(userId: string, headers: Record<string, string>): Promise<void>
  close(): void
}

/** Requests a minute for each user: counted in Redis if there is one and it answers, else in memory. */
export async function createRateLimit(
  points: number,
  redisUrl: string | undefined,
  logger: Logger,
): Promise<RateLimit> {
  const window = { points, duration: WINDOW_SECONDS }
  const memory = new RateLimiterMemory({ ...window, keyPrefix: '' })
  const redis = redisUrl ? await connectRedis(redisUrl, logger) : undefined
  const limiter = redis
    ? new RateLimiterRedis({
        ...window,
        keyPrefix: 'sidetracked:rate',
        storeClient: redis,
        insuranceLimiter: memory,
        rejectIfRedisNotReady: true,
      })
    : memory
  const policy = `"user";q=${points};w=${WINDOW_SECONDS}`

  return {
    async spend(userId, headers) {
      let use: RateLimiterRes
      try {
        use = await limiter.consume(userId)
      } catch (refusal) {
        if (!(refusal instanceof RateLimiterRes)) throw refusal
        use = refusal
      }
      const seconds = Math.max(Math.ceil(use.msBeforeNext / 1000), 1)
      headers['ratelimit-policy'] = policy
      headers.ratelimit = `"user";r=${use.remainingPoints};t=${seconds}`
      if (use.consumedPoints <= points) return
      throw new Problem(
        'rate_limited',
        `A user may make ${points} requests a minute. Wait ${seconds} seconds.`,
        {
          headers: { 'retry-after': String(seconds) },
        },
      )
    },
    close: () => redis?.disconnect(),
  }
}

async function connectRedis(url: string, logger: Logger) {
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
    if (!isDown) logger.warn({ reason: reasonOf(error) }, 'cannot reach Redis; counting requests in memory')
    isDown = true
  })
  redis.on('ready', () => {
    if (isDown) logger.info({}, 'Redis is back')
    isDown = false
  })
  await redis.connect().catch(() => {})
  return redis
}
