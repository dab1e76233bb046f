import type { HttpBindings } from '@hono/node-server'
import type { Context } from 'hono'

/** The bindings that our own server passes. They mean that no host app's middleware will see the response. */
type OwnBindings = Pick<HttpBindings, 'outgoing'> & { isOwnServer: true }

/** A faster `c.header` for hot paths, which bypasses Fetch's slow `Headers`. A header on the response itself wins. */
export function setDefaultHeader(c: Pick<Context, 'env' | 'header'>, name: string, value: string): void {
  const env = c.env as Partial<OwnBindings> | undefined
  if (env?.isOwnServer) env.outgoing?.setHeader(name, value)
  else c.header(name, value)
}
