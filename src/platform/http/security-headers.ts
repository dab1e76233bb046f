import { createMiddleware } from 'hono/factory'

/** The strictest that suit an API. They are set first, so that a route that serves anything else can replace them. */
export const securityHeaders = () =>
  createMiddleware((c, next) => {
    c.header('cache-control', 'private, no-store')
    c.header('x-content-type-options', 'nosniff')
    c.header('content-security-policy', "default-src 'none'; frame-ancestors 'none'")
    return next()
  })
