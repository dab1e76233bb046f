import { createMiddleware } from 'hono/factory'
import { RateLimiterMemory, RateLimiterRedis, RateLimiterRes } from 'rate-limiter-flexible'
import { Problem, reasonOf } from '../platform/errors.ts'
import type { Logger } from '../platform/logger.ts'
import type { AuthEnv } from './tokens/principal.ts'

const WINDOW_SECONDS = 60
const REDIS_TIMEOUT_MS = 250

export type RateLimit = Awaited<ReturnType<typeof createRateLimit>>

/** Requests a minute for each user: counted in Redis if there is one and it answers, else in memory. */
export async function createRateLimit(points: number, redisUrl: string | undefined, logger: Logger) {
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

  return {
    points,
    /** Counts a request, and says how the user's minute stands. */
    spend: (userId: string): Promise<RateLimiterRes> =>
      limiter
        .consume(userId)
        .catch((refusal) => (refusal instanceof RateLimiterRes ? refusal : Promise.reject(refusal))),
    close: () => redis?.disconnect(),
  }
}

/** Adds the `RateLimit` headers, and refuses a user who is past the limit. */
export function limitRate({ points, spend }: RateLimit) {
  const policy = `"user";q=${points};w=${WINDOW_SECONDS}`
  return createMiddleware<AuthEnv>(async (c, next) => {
    const { consumedPoints, remainingPoints, msBeforeNext } = await spend(c.get('principal').id)
    const seconds = Math.max(Math.ceil(msBeforeNext / 1000), 1)
    c.header('ratelimit-policy', policy)
    c.header('ratelimit', `"user";r=${remainingPoints};t=${seconds}`)
    if (consumedPoints <= points) return next()
    throw new Problem(
      'rate_limited',
      `A user may make ${points} requests a minute. Wait ${seconds} seconds.`,
      {
        headers: { 'retry-after': String(seconds) },
      },
    )
  })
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
