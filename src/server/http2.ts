import {
  constants,
  createServer,
  type Http2ServerRequest,
  type Http2ServerResponse,
  type ServerHttp2Session,
} from 'node:http2'
import type { Server } from 'node:https'
import type { TLSSocket } from 'node:tls'

const MAX_STREAMS_PER_SESSION = 100

interface Limits {
  maxHeaderSize: number
  requestTimeout: number
  keepAliveTimeout: number
}

/**
 * Hands a TLS server's connections that chose HTTP/2 to `handle`, and returns the open sessions.
 * Node.js's own combined server would leave HTTP/1.1 without its limits and its orderly close.
 */
export function addHttp2(
  server: Server,
  limits: Limits,
  handle: (request: Http2ServerRequest, response: Http2ServerResponse) => void,
) {
  const sessions = new Set<ServerHttp2Session>()
  const http2 = createServer(
    { settings: { maxConcurrentStreams: MAX_STREAMS_PER_SESSION, maxHeaderListSize: limits.maxHeaderSize } },
    handle,
  )

  http2.on('session', (session) => {
    sessions.add(session.once('close', () => sessions.delete(session)))
    // An idle session is closed gracefully, and destroyed after a second timeout in case its client has stalled.
    session.setTimeout(limits.keepAliveTimeout, () => {
      session.close()
      setTimeout(() => session.destroy(), limits.keepAliveTimeout).unref()
    })
  })
  http2.on('stream', (stream) => {
    if (stream.endAfterHeaders) return
    const timer = setTimeout(() => stream.close(constants.NGHTTP2_CANCEL), limits.requestTimeout).unref()
    stream.once('end', () => clearTimeout(timer)).once('close', () => clearTimeout(timer))
  })

  const http1 = server.listeners('secureConnection')
  server.removeAllListeners('secureConnection').on('secureConnection', (socket: TLSSocket) => {
    if (socket.alpnProtocol === 'h2') http2.emit('connection', socket)
    else for (const listener of http1) listener.call(server, socket)
  })
  return sessions
}
