import { Hono, type HonoRequest } from 'hono'
import { getPathNoStrict } from 'hono/utils/url'
import { Problem } from '../errors.ts'
import { METADATA_PATH } from './problem-details.ts'
import { createResponder, type ResponderOptions } from './responder.ts'
import { METHODS, type Route } from './route.ts'

/** Serves a table of routes, under the public URL's path and, for a proxy that strips it, without. */
export function createRouter(routes: Route[], options: ResponderOptions): Hono {
  const prefix = options.publicUrl ? getPathNoStrict(new Request(options.publicUrl)).replace(/\/$/, '') : ''
  const app = new Hono({
    getPath(request) {
      const path = getPathNoStrict(request)
      if (!prefix) return path
      // RFC 9728 section 3.1 puts the resource's path after the well-known one.
      if (path === METADATA_PATH + prefix) return METADATA_PATH
      return `${path}/`.startsWith(`${prefix}/`) ? path.slice(prefix.length) || '/' : path
    },
  })
  const respond = createResponder(options)

  for (const { method, path, run } of routes) {
    const handle = method === 'DELETE' ? withoutFinalSlash(run) : run
    app.on(method, path.replace(/\{(\w+)\}/g, ':$1'), (c) => respond(c, handle, path))
  }

  function refusal({ path }: HonoRequest): Problem {
    const allowed = METHODS.filter((method) => app.router.match(method, path)[0].length > 0)
    if (allowed.length === 0)
      return new Problem('not_found', 'There is no such route. /openapi.json lists them all.')
    const allow = allowed.join(', ').replace('GET', 'GET, HEAD')
    return new Problem('method_not_allowed', `Use one of these methods here: ${allow}.`, {
      headers: { allow },
    })
  }
  app.notFound((c) => respond(c, () => Promise.reject(refusal(c.req))))
  return app
}

/** `DELETE /todos/${id}` with an empty id must not become "delete everything". */
function withoutFinalSlash(run: Route['run']): Route['run'] {
  return async (exchange) => {
    if (new URL(exchange.request.url).pathname.endsWith('/')) {
      throw new Problem(
        'not_found',
        'The path ends in a slash, as if an id were missing. Add the id or remove the slash.',
      )
    }
    return run(exchange)
  }
}
