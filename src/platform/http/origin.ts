import { type BlockList, isIP } from 'node:net'
import type { HttpBindings } from '@hono/node-server'
import type { Context } from 'hono'
import { Problem } from '../errors.ts'

const ORIGIN = /^https?:\/\/[\w.:[\]-]{1,260}$/

export const isIn = (ranges: BlockList | undefined, address = '') =>
  ranges?.check(address, isIP(address) === 4 ? 'ipv4' : 'ipv6') ?? false

/** A proxy appends its value, so anything before the last one may be forged by the client. */
const lastOf = (header?: string) => header?.slice(header.lastIndexOf(',') + 1).trim() || undefined

/** Unknown when the app is called without a socket, as by `app.request()`. */
export const peerOf = (c: Context) =>
  (c.env as Partial<HttpBindings> | undefined)?.incoming?.socket.remoteAddress

/** The scheme and host that the client asked for. Forwarded headers count only from a trusted proxy. */
export function originOf(c: Context, proxies: BlockList | undefined): string {
  const request = c.req
  const isFromProxy = isIn(proxies, peerOf(c))
  const { url } = request
  let origin = url.slice(0, url.indexOf('/', 'https://'.length))
  if (isFromProxy) {
    const [scheme, host] = origin.split('://')
    origin = `${lastOf(request.header('x-forwarded-proto'))?.toLowerCase() ?? scheme}://${lastOf(request.header('x-forwarded-host')) ?? host}`
  }
  if (ORIGIN.test(origin)) return origin
  const forwarded = isFromProxy
    ? ' So must X-Forwarded-Host, and X-Forwarded-Proto must be http or https.'
    : ''
  throw new Problem(
    'bad_request',
    `The Host header must be a host name or address, with an optional port.${forwarded}`,
  )
}

/** The peer or, if that is a trusted proxy, the nearest address in `X-Forwarded-For` that is not one. */
export function clientOf(c: Context, proxies: BlockList | undefined): string | undefined {
  const peer = peerOf(c)
  if (!isIn(proxies, peer)) return peer
  const hops = (c.req.header('x-forwarded-for') ?? '').split(',').map((hop) => hop.trim())
  const client = hops.findLast((hop) => !isIn(proxies, hop)) ?? hops[0]
  return client && isIP(client) ? client : peer
}
