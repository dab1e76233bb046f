import { createServer, type IncomingMessage, type ServerResponse } from 'node:http'
import type { Http2ServerRequest, Http2ServerResponse, Http2Session } from 'node:http2'
import { createServer as createTlsServer, Server as TlsServer } from 'node:https'
import type { Socket } from 'node:net'
import { setTimeout as sleep } from 'node:timers/promises'
import type { TLSSocket } from 'node:tls'
import { getRequestListener, type HttpBindings } from '@hono/node-server'
import type { Hono } from 'hono'
import { bind } from './bind.ts'
import { respondToInvalidHttp, respondToInvalidUrl } from './client-errors.ts'
import { MAX_HEADER_BYTES, watchConnections } from './connections.ts'
import { addHttp2 } from './http2.ts'
import type { ServingSettings } from './settings.ts'

const SILENT_SOCKET_MS = 120_000
const SWEEP_MS = 20
/** While closing, how long a new connection has to begin its request. */
const FIRST_BYTE_MS = 1000

export async function listen(
  app: Pick<Hono, 'fetch'> & { drain(): void },
  config: ServingSettings & { clientCert?: string },
) {
  const limits = {
    maxHeaderSize: MAX_HEADER_BYTES,
    requireHostHeader: false,
    keepAliveTimeout: config.keepAliveSeconds * 1000,
    headersTimeout: Math.min(config.headerTimeoutSeconds, config.requestTimeoutSeconds) * 1000,
    requestTimeout: config.requestTimeoutSeconds * 1000,
    connectionsCheckingInterval: 1000,
  }
  const connections = watchConnections(config.memory.anonymousBytes)
  /** For the request that is being passed to `answer`, which calls the app before it returns. */
  let onReserved: () => void
  const answer = getRequestListener(
    (request, env) => app.fetch(request, Object.assign(env, { isOwnServer: true, onReserved })),
    { hostname: 'localhost', errorHandler: respondToInvalidUrl },
  )
  let isDraining = false
  /** Requests that began before the draining did. */
  let unfinished = 0

  async function handle(
    request: IncomingMessage | Http2ServerRequest,
    response: ServerResponse | Http2ServerResponse,
  ) {
    // The parser goes on through the requests that it has received, even once their connection has been closed.
    if (request.socket.destroyed) return
    const isAwaited = !isDraining
    if (isAwaited) unfinished++
    else if (request.httpVersionMajor === 1) response.setHeader('connection', 'close')
    await connections.track({ incoming: request, outgoing: response } as HttpBindings, (letGo) => {
      onReserved = letGo
      return answer(request, response)
    })
    if (isAwaited) unfinished--
  }

  const server = config.tls
    ? createTlsServer(
        {
          ...limits,
          ...config.tls,
          // The token names the right certificate, so no CA has to verify it. A client may also send none.
          requestCert: config.clientCert === 'tls',
          rejectUnauthorized: false,
          ALPNProtocols: ['h2', 'http/1.1'],
          handshakeTimeout: limits.headersTimeout,
        },
        handle,
      )
    : createServer(limits, handle)
  const sessions: Set<Http2Session> =
    server instanceof TlsServer ? addHttp2(server, limits, handle) : new Set()
  server.maxConnections = connections.maxConnections
  // Closes the socket of a client that has stopped reading. Heartbeats keep a healthy event stream alive.
  server.timeout = Math.max(SILENT_SOCKET_MS, limits.requestTimeout)
  server.on('clientError', respondToInvalidHttp)
  // After a failed handshake no response can be written, and trying to would hold the socket forever.
  server.prependListener('tlsClientError', (_: Error, socket: Socket) => socket.destroy())
  server.on(config.tls ? 'secureConnection' : 'connection', (socket: TLSSocket) =>
    connections.add(socket, { isHttp1: socket.alpnProtocol !== 'h2' }),
  )
  const address = await bind(server, config.host, config.port, 'PORT')

  /** Drains, and resolves once every request has been answered or the time is up. */
  async function close(): Promise<void> {
    const startedAt = performance.now()
    const hasWaited = (seconds: number) => performance.now() - startedAt >= seconds * 1000
    const isOutOfTime = () => hasWaited(config.shutdownDelaySeconds + config.shutdownTimeoutSeconds)
    isDraining = true
    app.drain()

    // The port stays open meanwhile, so that a balancer can see /ready fail and no request is turned away.
    while ((unfinished > 0 || !hasWaited(config.shutdownDelaySeconds)) && !isOutOfTime())
      await sleep(SWEEP_MS)

    const firstByteDueAt = performance.now() + FIRST_BYTE_MS
    let isClosed = false
    server.close(() => {
      isClosed = true
    })
    while (!isClosed && !isOutOfTime()) {
      server.closeIdleConnections()
      // Node.js counts a connection that has sent nothing as busy, and browsers open such ones in advance.
      if (performance.now() >= firstByteDueAt)
        for (const socket of connections.sockets()) if (socket.bytesRead === 0) socket.destroy()
      for (const session of sessions) session.close()
      await sleep(SWEEP_MS)
    }
    server.closeAllConnections()
    for (const session of sessions) session.destroy()
  }

  return { url: `${config.tls ? 'https' : 'http'}://${address}`, close }
}
