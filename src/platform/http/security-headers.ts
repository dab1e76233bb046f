import { createMiddleware } from 'hono/factory'
import { setDefaultHeader } from './headers.ts'

/** The strictest headers that suit an API. They are set first, so that a route that serves a page can replace them. */
export const securityHeaders = () =>
  createMiddleware((c, next) => {
    setDefaultHeader(c, 'cache-control', 'private, no-store')
    setDefaultHeader(c, 'x-content-type-options', 'nosniff')
    setDefaultHeader(c, 'content-security-policy', "default-src 'none'; frame-ancestors 'none'")
    return next()
  })
