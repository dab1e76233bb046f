// A program may add routes to the app, replace its error handler, or mount it in another.

import type { Hono, MiddlewareHandler } from 'hono'
import { Problem } from '../errors.ts'
import { ownRouteOf } from './describe.ts'
import { problemResponse } from './problem-details.ts'

/** Passes over that program's own routes: its pages must not get our Content-Security-Policy, nor its data our CORS. */
export const onOwnRoutes =
  (middleware: MiddlewareHandler): MiddlewareHandler =>
  (c, next) =>
    ownRouteOf(c) ? middleware(c, next) : next()

/** Hono drops the headers that middleware has set when a handler makes its own `Response`. This puts them back. */
export const keepHeaders: MiddlewareHandler = async (c, next) => {
  const set = [...c.newResponse(null).headers]
  await next()
  for (const [name, value] of set) if (!c.res.headers.has(name)) c.header(name, value)
}

/** An error handler that the program sets hears of every error but our refusals, which stay as they are. */
export function keepingRefusals({ onError }: Hono): Hono['onError'] {
  return (handle) =>
    onError((error, c) => (error instanceof Problem ? problemResponse(c, error) : handle(error, c)))
}
