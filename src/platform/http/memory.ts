// What a request counts against the memory budget, and for how long.

import type { IncomingMessage } from 'node:http'
import type { HttpBindings } from '@hono/node-server'
import type { Context, MiddlewareHandler } from 'hono'
import { KIB, type MemoryBudget } from '../memory-budget.ts'
import { MAX_BODY_BYTES, meterBody } from './body-bytes.ts'

/** The objects behind any request, and a small answer. */
export const REQUEST_BYTES = 8 * KIB

/**
 * A body is held as bytes, and again as parsed text, in which a character may take two bytes. A longer one than
 * `MAX_BODY_BYTES` is refused, or read as a stream.
 */
const bodyCost = (bytes: number) => 3 * Math.min(bytes, MAX_BODY_BYTES)

/** Our own server passes `onReserved`, since it counts a request against its connection until then. */
type Bindings = Partial<HttpBindings & { onReserved(): void }>

export const headBytes = ({ url = '', rawHeaders }: Pick<IncomingMessage, 'url' | 'rawHeaders'>) =>
  rawHeaders.reduce((sum, text) => sum + text.length + 2, url.length + 'OPTIONS  HTTP/1.1\r\n\r\n'.length)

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
    let body = bodyCost(Number(declared) || 0)
    memory.add(REQUEST_BYTES + (bindings.incoming ? headBytes(bindings.incoming) : 0) + body)
    if (declared === undefined && c.req.method !== 'GET') {
      meterBody(c.req, (bytes) => {
        memory.add(bodyCost(bytes) - body)
        body = bodyCost(bytes)
      })
    }
    c.set('memory', memory)
    bindings.onReserved?.()
    try {
      return await next()
    } finally {
      // Without a socket, there is no telling when the answer has been sent.
      if (!afterResponse(bindings, () => memory.release())) memory.release()
    }
  }

/** Calls `done` once, when a response has been sent or its connection has closed. Returns false if there is no socket. */
export function afterResponse({ incoming, outgoing }: Partial<HttpBindings>, done: () => void): boolean {
  if (!incoming || !outgoing) return false
  const { socket } = incoming
  if (outgoing.destroyed || !socket || socket.destroyed) done()
  else if (outgoing.socket) outgoing.on('close', done)
  else {
    // A pipelined response that is still waiting for its turn does not hear of the connection's end.
    const end = () => {
      socket.off('close', end)
      outgoing.off('close', end)
      done()
    }
    socket.setMaxListeners(0).on('close', end)
    outgoing.on('close', end)
  }
  return true
}
