// A program may add routes to the app, replace its error handler, or mount it in another.

import type { Context, MiddlewareHandler } from 'hono'
import { matchedRoutes } from 'hono/route'
import { findTargetHandler } from 'hono/utils/handler'
import { Problem } from '../errors.ts'
import { ownRouteOf } from './describe.ts'
import { problemResponse } from './problem-details.ts'

/**
 * The common middleware, made to pass over that program's own routes: its pages must not get our
 * Content-Security-Policy, nor its data our CORS. Our routes keep their errors whatever its handler does.
 */
export function onOwnRoutes(...middleware: MiddlewareHandler[]): MiddlewareHandler[] {
  function isForeign(c: Context): boolean {
    if (ownRouteOf(c)) return false
    const others = matchedRoutes(c).filter(({ handler }) => !common.has(findTargetHandler(handler)))
    // A preflight matches none of our routes, and is ours unless the program has one for it.
    return others.some(({ method }) => c.req.method !== 'OPTIONS' || method === 'OPTIONS')
  }

  const decide: MiddlewareHandler = async (c, next) => {
    c.set('isForeign', isForeign(c))
    await next()
    if (c.error instanceof Problem && !c.get('problem')) c.res = problemResponse(c, c.error)
  }
  const skipping = middleware.map(
    (one): MiddlewareHandler =>
      (c, next) =>
        c.get('isForeign') ? next() : one(c, next),
  )
  const common = new Set<unknown>([decide, ...skipping])
  return [decide, ...skipping]
}
