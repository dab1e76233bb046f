import { once } from 'node:events'
import { connect, createServer } from 'node:net'
import { onTestFinished } from 'vitest'

/** A loopback proxy before the database at `databaseUrl`, for one test. Connect to `url` instead. */
export async function startTcpProxy(databaseUrl) {
  const target = new URL(databaseUrl)
  const sockets = new Set()
  let isHanging = false
  let fatalText
  let roundTrips = 0

  const server = createServer((client) => {
    const upstream = connect(Number(target.port || 5432), target.hostname.replace(/^\[|\]$/g, ''))
    let lastSpeaker
    for (const [from, to] of [
      [client, upstream],
      [upstream, client],
    ]) {
      sockets.add(from)
      from.on('error', () => {})
      from.on('close', () => sockets.delete(from) && to.end())
      from.on('data', (bytes) => {
        if (from === client && lastSpeaker !== client) roundTrips++
        lastSpeaker = from
        if (from === client && fatalText && bytes.includes(fatalText)) cut()
        else if (!isHanging) to.write(bytes)
      })
    }
  })
  await once(server.listen(0, '127.0.0.1'), 'listening')
  const { port } = server.address()

  /** Drops every open connection. */
  function cut() {
    for (const socket of sockets) socket.destroy()
  }

  /** Drops every open connection, and refuses new ones. */
  function refuse() {
    server.close()
    cut()
  }
  onTestFinished(refuse)

  return {
    url: Object.assign(new URL(target), { host: `127.0.0.1:${port}` }).href,
    cut,
    refuse,
    /** How often so far a client has sent something first, or after the database had spoken. */
    roundTrips: () => roundTrips,
    /** Cuts as soon as a client sends this text, which the database then never sees. */
    cutAt(text) {
      fatalText = text
    },
    /** Keeps connections open, and passes nothing on. */
    hang() {
      isHanging = true
    },
    async restore() {
      isHanging = false
      fatalText = undefined
      if (!server.listening) await once(server.listen(port, '127.0.0.1'), 'listening')
    },
  }
}
