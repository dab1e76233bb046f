// Bounds what connections hold for no known user: unfinished headers, and requests that have shown no valid token.
// There is no one to refuse, so the connection that has been quiet the longest is closed to make room.

import type { Socket } from 'node:net'
import type { HttpBindings } from '@hono/node-server'
import { LRUCache } from 'lru-cache'
import { MAX_ANONYMOUS_BODY_BYTES } from '../platform/http/body-bytes.ts'
import { afterResponse, headBytes, REQUEST_BYTES } from '../platform/http/memory.ts'

export const MAX_HEADER_BYTES = 64 * 1024
const MAX_CONNECTIONS = 20_000
const CRLF_CRLF = 0x0d0a0d0a

interface Connection {
  /** Bytes received that are no part of a request yet. It is negative while a declared body is on its way. */
  unparsed: number
  /** What its requests hold, apart from those that count against a user. */
  anonymous: number
  /** The requests under way, and when the last began. An HTTP/2 connection counts as always busy. */
  requests: number
  usedAt: number
  isWatched: boolean
  latest?: HttpBindings['incoming']
}

const newConnection = (requests = 0): Connection => ({
  unparsed: 0,
  anonymous: 0,
  requests,
  usedAt: Date.now(),
  isWatched: false,
  latest: undefined,
})

export function watchConnections(budgetBytes: number) {
  const connections = new Map<Socket, Connection>()
  // Watching a connection's bytes slows its requests by a twelfth, so an eighth of the budget is set aside for some
  // connections to hold the longest headers unwatched.
  let unwatchedPlaces = Math.floor(budgetBytes / 8 / MAX_HEADER_BYTES)
  const maxSize = budgetBytes - unwatchedPlaces * MAX_HEADER_BYTES
  const holding = new LRUCache<Socket, true>({
    maxSize,
    dispose: (_, socket, reason) => reason === 'evict' && socket.destroy(),
  })

  function update(socket: Socket, { unparsed, anonymous }: Connection): void {
    const size = Math.max(unparsed, 0) + anonymous
    holding.delete(socket)
    if (size > maxSize) socket.destroy()
    else if (size > 0 && !socket.destroyed) holding.set(socket, true, { size })
  }

  function onData(socket: Socket, connection: Connection, chunk: Buffer): void {
    const { latest, unparsed } = connection
    // A chunked body has no length to subtract, but the parser keeps no more than its trailers, or the next headers.
    connection.unparsed = Math.min(unparsed + chunk.length, MAX_HEADER_BYTES)
    if (latest?.complete !== false) {
      // Unfinished headers cannot end in an empty line.
      const isFinished = chunk.length >= 4 && chunk.readUInt32BE(chunk.length - 4) === CRLF_CRLF
      connection.unparsed = isFinished ? 0 : Math.max(connection.unparsed, 0)
      connection.latest = undefined
    }
    update(socket, connection)
  }

  function closeLongestIdle(): void {
    let [oldest, since] = [undefined as Socket | undefined, Number.POSITIVE_INFINITY]
    for (const [socket, { requests, usedAt }] of connections)
      if (requests === 0 && usedAt < since && !socket.destroyed) [oldest, since] = [socket, usedAt]
    oldest?.destroy()
  }

  return {
    sockets: () => connections.keys(),
    maxConnections: MAX_CONNECTIONS,

    add(socket: Socket, { isHttp1 }: { isHttp1: boolean }): void {
      // One place is kept free, so that idle connections cannot lock everyone out.
      if (connections.size >= MAX_CONNECTIONS - 1) closeLongestIdle()
      const connection = newConnection(isHttp1 ? 0 : 1)
      connections.set(socket, connection)
      socket.once('close', () => {
        connections.delete(socket)
        holding.delete(socket)
      })
      if (!isHttp1) return
      connection.isWatched = unwatchedPlaces === 0
      if (connection.isWatched) socket.on('data', (chunk) => onData(socket, connection, chunk))
      else {
        unwatchedPlaces--
        socket.once('close', () => unwatchedPlaces++)
      }
    },

    /**
     * Runs `answer`, and counts the request against its connection until its response has been sent, or until `answer`
     * reports that a user's budget has taken it over.
     */
    async track(bindings: HttpBindings, answer: (onReserved: () => void) => Promise<void>): Promise<void> {
      const { incoming, outgoing } = bindings
      const { socket, headers } = incoming
      // Each HTTP/2 stream has a stand-in for a socket, and so counts as a connection of its own.
      const connection = connections.get(socket) ?? newConnection()
      const head = headBytes(incoming)
      const declared = Number(headers['content-length'] ?? 0)
      let held = 0
      let isAnonymous = true
      function hold(bytes: number): void {
        connection.anonymous += bytes
        held += bytes
        update(socket, connection)
      }
      function letGo(): void {
        if (held > 0) hold(-held)
        isAnonymous = false
      }

      connection.unparsed -= head + declared
      if (connection.isWatched) connection.latest = incoming
      connection.requests++
      connection.usedAt = Date.now()
      const answered = answer(letGo)
      // A token that has been seen before is accepted at once, so most requests are never counted here.
      if (isAnonymous) {
        hold(REQUEST_BYTES + head + Math.min(declared, MAX_ANONYMOUS_BODY_BYTES))
        afterResponse(bindings, letGo)
      }
      await answered
      connection.requests--
      if (isAnonymous) hold(outgoing.writableLength)
    },
  }
}
