// What a request counts against the memory budget, and for how long.

import type { IncomingMessage } from 'node:http'
import type { HttpBindings } from '@hono/node-server'
import type { Context, MiddlewareHandler } from 'hono'
import { KIB, type MemoryBudget } from '../memory-budget.ts'
import { MAX_BODY_BYTES, onLargeBody } from './body-bytes.ts'

/** The objects behind any request, and a small answer. */
export const REQUEST_BYTES = 8 * KIB
/** A body is held as bytes, and again as parsed text, in which a character may take two bytes. */
const BODY_FACTOR = 3

/** Our own server passes `onReserved`, since it counts a request against its connection until then. */
type Bindings = Partial<HttpBindings & { onReserved(): void }>

export const headBytes = ({ url = '', rawHeaders }: Pick<IncomingMessage, 'url' | 'rawHeaders'>) =>
  rawHeaders.reduce((sum, text) => sum + text.length + 2, `OPTIONS ${url} HTTP/1.1\r\n\r\n`.length)

/**
 * Counts a request against a user until its handler has ended and its answer has been sent. A client that hangs up
 * frees nothing early, since its request may still be waiting in a queue.
 */
export const reserveMemory =
  (budget: MemoryBudget, userOf: (c: Context) => string): MiddlewareHandler =>
  async (c, next) => {
    const bindings: Bindings = c.env ?? {}
    const memory = budget.open(userOf(c))
    const declared = c.req.header('content-length')
    // A longer body is refused, or read as a stream.
    const body = Math.min(Number(declared) || 0, MAX_BODY_BYTES)
    memory.add(REQUEST_BYTES + (bindings.incoming ? headBytes(bindings.incoming) : 0) + BODY_FACTOR * body)
    // A body of no declared length counts as the largest once it proves not to be small, so that it is not refused halfway.
    if (declared === undefined && c.req.method !== 'GET')
      onLargeBody(c.req, () => memory.add(BODY_FACTOR * MAX_BODY_BYTES))
    c.set('memory', memory)
    bindings.onReserved?.()
    try {
      return await next()
    } finally {
      // Without a socket, there is no telling when the answer has been sent.
      if (bindings.incoming && bindings.outgoing)
        afterResponse(bindings as HttpBindings, () => memory.release())
      else memory.release()
    }
  }

/** Calls `done` once, when a response has been sent or its connection has closed. */
export function afterResponse({ incoming, outgoing }: HttpBindings, done: () => void): void {
  const { socket } = incoming
  if (outgoing.destroyed || !socket || socket.destroyed) return void done()
  if (outgoing.socket) return void outgoing.once('close', done)
  // A pipelined response that is still waiting for its turn does not hear of the connection's end.
  function end(): void {
    socket.off('close', end)
    outgoing.off('close', end)
    done()
  }
  socket.setMaxListeners(0).on('close', end)
  outgoing.on('close', end)
}
