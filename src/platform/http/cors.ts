import type { Reply } from './reply.ts'
import type { Exchange } from './route.ts'

const EXPOSED =
  'Content-Disposition, ETag, Idempotent-Replayed, Link, Location, RateLimit, RateLimit-Policy, Retry-After, WWW-Authenticate, X-Request-Id'
const PREFLIGHT_CACHE_SECONDS = '7200'

/** Adds CORS headers to every answer, errors included, and answers a preflight itself. */
export function createCors(origins: string[]): (exchange: Exchange) => Reply | undefined {
  const allowsAny = origins.includes('*')

  return ({ request, headers }) => {
    const origin = request.header('origin')
    if (!allowsAny) headers.vary = 'Origin'
    if (origin === undefined) return undefined

    if (allowsAny || origins.includes(origin)) {
      headers['access-control-allow-origin'] = allowsAny ? '*' : origin
      headers['access-control-expose-headers'] = EXPOSED
      if (!allowsAny) headers['access-control-allow-credentials'] = 'true'
    }
    if (request.method !== 'OPTIONS') return undefined
    return {
      status: 204,
      headers: {
        'access-control-allow-methods': 'GET, HEAD, POST, PUT, PATCH, DELETE',
        'access-control-allow-headers':
          request.header('access-control-request-headers') ?? 'Authorization, Content-Type',
        'access-control-max-age': PREFLIGHT_CACHE_SECONDS,
        vary: 'Origin, Access-Control-Request-Headers',
      },
    }
  }
}
