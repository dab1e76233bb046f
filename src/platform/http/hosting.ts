import type { Context, Hono, MiddlewareHandler } from 'hono'
import { matchedRoutes } from 'hono/route'
import { Problem } from '../errors.ts'
import { chain } from './chain.ts'
import { ownRouteOf } from './describe.ts'
import { problemResponse } from './problem-details.ts'

/**
 * A program may add routes to the app, or mount it in another. These steps pass over that program's own
 * routes: its pages must not get our Content-Security-Policy, nor its data our CORS. Use it last.
 */
export function onOwnRoutes(...steps: MiddlewareHandler[]): MiddlewareHandler {
  const common = chain(steps)

  function isForeign(c: Context): boolean {
    if (ownRouteOf(c)) return false
    const later = matchedRoutes(c).slice(c.req.routeIndex + 1)
    // A preflight matches none of our routes, and is ours unless the program has one for it.
    return later.some(({ method }) => c.req.method !== 'OPTIONS' || method === 'OPTIONS')
  }

  return (c, next) => (isForeign(c) ? next() : common(c, next))
}

/** An error handler that the program sets hears of every error but our refusals, which stay as they are. */
export function keepingRefusals({ onError }: Hono): Hono['onError'] {
  return (handle) =>
    onError((error, c) => (error instanceof Problem ? problemResponse(c, error) : handle(error, c)))
}
