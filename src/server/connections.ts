// Bounds what connections hold for no known user: unfinished headers, and requests that have shown no valid token.
// There is no one to refuse, so the connection that has been quiet the longest is closed to make room.

import type { Socket } from 'node:net'
import type { HttpBindings } from '@hono/node-server'
import { LRUCache } from 'lru-cache'
import { MAX_ANONYMOUS_BODY_BYTES } from '../platform/http/body-bytes.ts'
import { afterResponse, headBytes, REQUEST_BYTES } from '../platform/http/memory.ts'

export const MAX_HEADER_BYTES = 64 * 1024
const MAX_CONNECTIONS = 20_000

interface Connection {
  /** Bytes received that are no part of a request yet. It is negative while a declared body is on its way. */
  unparsed: number
  /** What its requests hold, apart from those that count against a user. */
  anonymous: number
  requests: number
  latest?: HttpBindings['incoming']
}

export function watchConnections(budgetBytes: number) {
  const connections = new WeakMap<Socket, Connection>()
  const sockets = new Set<Socket>()
  /** Those with no request under way, oldest first. */
  const idle = new Set<Socket>()
  const holding = new LRUCache<Socket, true>({
    maxSize: budgetBytes,
    dispose: (_, socket, reason) => reason === 'evict' && socket.destroy(),
  })

  function update(socket: Socket, { unparsed, anonymous }: Connection): void {
    const size = Math.max(unparsed, 0) + anonymous
    holding.delete(socket)
    if (size > budgetBytes) socket.destroy()
    else if (size > 0 && !socket.destroyed) holding.set(socket, true, { size })
  }

  function onData(socket: Socket, connection: Connection, chunk: Buffer): void {
    const { latest, unparsed } = connection
    // A chunked body has no length to subtract, but the parser keeps no more than its trailers, or the next headers.
    connection.unparsed = Math.min(unparsed + chunk.length, MAX_HEADER_BYTES)
    if (latest?.complete !== false) {
      // Unfinished headers cannot end in an empty line.
      const isFinished = chunk.toString('latin1', Math.max(chunk.length - 4, 0)) === '\r\n\r\n'
      connection.unparsed = isFinished ? 0 : Math.max(connection.unparsed, 0)
      connection.latest = undefined
    }
    update(socket, connection)
  }

  return {
    sockets,
    maxConnections: MAX_CONNECTIONS,

    add(socket: Socket, { isHttp1 }: { isHttp1: boolean }): void {
      const connection = { unparsed: 0, anonymous: 0, requests: 0 }
      connections.set(socket, connection)
      // One place is kept free, so that idle connections cannot lock everyone out.
      if (sockets.add(socket).size >= MAX_CONNECTIONS) idle.values().next().value?.destroy()
      socket.once('close', () => {
        for (const all of [sockets, idle, holding]) all.delete(socket)
      })
      if (!isHttp1) return
      idle.add(socket)
      socket.on('data', (chunk) => onData(socket, connection, chunk))
    },

    /** Counts a request against its connection, until its response has been sent or a user's budget takes it over. */
    track(bindings: HttpBindings) {
      const { incoming, outgoing } = bindings
      const { socket, headers } = incoming
      // Each HTTP/2 stream has a stand-in for a socket, and so counts as a connection of its own.
      const connection = connections.get(socket) ?? { unparsed: 0, anonymous: 0, requests: 0 }
      const [head, declared] = [headBytes(incoming), Number(headers['content-length'] ?? 0)]
      let [held, isAnonymous] = [0, true]
      function hold(bytes: number): void {
        connection.anonymous += bytes - held
        held = bytes
        update(socket, connection)
      }
      function letGo(): void {
        if (isAnonymous) hold(0)
        isAnonymous = false
      }

      connection.unparsed -= head + declared
      connection.latest = incoming
      connection.requests++
      idle.delete(socket)
      hold(REQUEST_BYTES + head + Math.min(declared, MAX_ANONYMOUS_BODY_BYTES))
      afterResponse(bindings, () => {
        letGo()
        if (--connection.requests === 0 && sockets.has(socket) && !socket.destroyed) idle.add(socket)
      })
      return { onReserved: letGo, onAnswered: () => isAnonymous && hold(held + outgoing.writableLength) }
    },
  }
}
