import { type BlockList, isIP } from 'node:net'
import type { HonoRequest } from 'hono'
import { Problem } from '../errors.ts'

const ORIGIN = /^https?:\/\/[\w.:[\]-]{1,260}$/

export const isIn = (ranges: BlockList | undefined, address = '') =>
  ranges?.check(address, isIP(address) === 4 ? 'ipv4' : 'ipv6') ?? false

/** A proxy adds its own value at the end; what stands before it may be the client's. */
const lastOf = (header?: string) => header?.slice(header.lastIndexOf(',') + 1).trim() || undefined

/** The scheme and host that the client asked for. Forwarded headers count only from a trusted proxy. */
export function originOf(request: HonoRequest, isFromProxy: boolean): string {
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

/** The nearest address in `X-Forwarded-For` that is not a trusted proxy's. */
export function forwardedClient(request: HonoRequest, proxies: BlockList | undefined): string | undefined {
  const hops =
    request
      .header('x-forwarded-for')
      ?.split(',')
      .map((hop) => hop.trim()) ?? []
  const client = hops.findLast((hop) => !isIn(proxies, hop)) ?? hops[0]
  return client && isIP(client) ? client : undefined
}
