import { randomBytes } from 'node:crypto'
import type { BlockList } from 'node:net'
import type { HttpBindings } from '@hono/node-server'
import type { Context } from 'hono'
import { type ErrorCode, Problem } from '../errors.ts'
import type { Logger } from '../logger.ts'
import { createCors } from './cors.ts'
import { forwardedClient, isIn, originOf } from './origin.ts'
import { problemReply } from './problem-details.ts'
import type { Reply } from './reply.ts'
import type { Exchange, Route } from './route.ts'

const REQUEST_ID = /^[\w.=-]{1,64}$/

/** One answered request. The route's pattern stands in for the URL, in which a client may have put a token. */
export interface Access {
  id: string
  ip?: string
  user?: string
  method: string
  route?: string
  status: number
  durationMs: number
  code?: ErrorCode
  diagnosis?: object
}

export interface ResponderOptions {
  publicUrl?: string
  corsOrigins: string[]
  trustedProxies?: BlockList
  logger: Logger
  observe?(access: Access): void
}

/** What happens around every route: common headers, errors as problem details, and one line of access log. */
export function createResponder({
  publicUrl,
  corsOrigins,
  trustedProxies,
  logger,
  observe,
}: ResponderOptions) {
  const cors = createCors(corsOrigins)
  const idPrefix = `${randomBytes(6).toString('hex')}-`
  let count = 0

  function asProblem(error: unknown, id: string): Problem {
    if (error instanceof Problem) return error
    // Only the stack: a driver's error also carries the values of the row at fault.
    logger.error({ id, stack: error instanceof Error ? error.stack : String(error) }, 'request failed')
    return new Problem('internal_error', `The server failed. Its log has the cause, under the id ${id}.`)
  }

  return async function respond(c: Context, run: Route['run'], route?: string): Promise<Response> {
    const startedAt = performance.now()
    const request = c.req
    const peer = (c.env as Partial<HttpBindings> | undefined)?.incoming?.socket.remoteAddress
    const isFromProxy = isIn(trustedProxies, peer)
    const givenId = request.header('x-request-id')
    const id = givenId && REQUEST_ID.test(givenId) ? givenId : idPrefix + ++count
    const headers = commonHeaders(id)
    const exchange: Exchange = { request, base: '', headers, user: undefined }

    let reply: Reply | undefined
    let problem: Problem | undefined
    try {
      reply = cors(exchange)
      exchange.base = publicUrl ?? originOf(request, isFromProxy)
      if (exchange.base.startsWith('https:')) headers['strict-transport-security'] = 'max-age=31536000'
      assertWellEncoded(request.url)
      reply ??= await run(exchange)
      problem = reply.problem
    } catch (error) {
      problem = asProblem(error, id)
      reply = problemReply(problem, exchange.base)
    }

    const access: Access = {
      id,
      ip: (isFromProxy && forwardedClient(request, trustedProxies)) || peer,
      user: exchange.user,
      method: request.method,
      route,
      status: reply.status,
      durationMs: Math.round((performance.now() - startedAt) * 10) / 10,
      code: problem?.code,
      diagnosis: problem?.options.diagnosis,
    }
    logger.info(access, 'request')
    observe?.(access)
    return toResponse(reply, Object.assign(headers, reply.headers))
  }
}

function toResponse({ status, body, cookies }: Reply, headers: Record<string, string>): Response {
  if (!cookies) return new Response(body, { status, headers })
  return new Response(body, {
    status,
    headers: [...Object.entries(headers), ...cookies.map((cookie) => ['set-cookie', cookie])],
  })
}

/** The strictest that suit an API; a route that serves anything else replaces them. */
function commonHeaders(id: string): Record<string, string> {
  return {
    'x-request-id': id,
    'cache-control': 'private, no-store',
    'x-content-type-options': 'nosniff',
    'content-security-policy': "default-src 'none'; frame-ancestors 'none'",
  }
}

function assertWellEncoded(url: string): void {
  try {
    if (url.includes('%')) decodeURIComponent(url)
  } catch {
    throw new Problem(
      'bad_request',
      'The URL has bad percent-encoding. Encode text as UTF-8, and a "%" as "%25".',
    )
  }
}
