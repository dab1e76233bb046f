import type { Context } from 'hono'
import { Problem } from '../platform/errors.ts'
import { accessOf } from './checks/scope.ts'
import type { ApiEnv } from './tokens/principal.ts'

// A proxy that turns its own cookie into a token header does so for any request, whichever site made it.

const SENT_WITHOUT_PREFLIGHT =
  /^\s*(application\/x-www-form-urlencoded|multipart\/form-data|text\/plain|)\s*(;|$)/i

function isForeign(c: Context<ApiEnv>): boolean {
  const site = c.req.header('sec-fetch-site')
  if (site !== undefined) return site !== 'same-origin' && site !== 'none'
  // Browsers send Sec-Fetch-Site only to https and localhost. A proxy may have changed the scheme.
  const origin = c.req.header('origin')
  return origin !== undefined && URL.parse(origin)?.host !== new URL(c.get('apiBase') ?? c.req.url).host
}

/** Whether the browser may have sent this unasked. After a preflight, CORS has decided on its cookies. */
function mayBeUnasked({ req }: Context<ApiEnv>, carrier: string): boolean {
  const isRead = accessOf(req.method) === 'read'
  // Only in the mode "cors" can a script have set the header itself.
  const mode = req.header('sec-fetch-mode')
  if (carrier === 'authorization') return !isRead && (mode === 'navigate' || mode === 'no-cors')
  // CORS keeps the answer to a script's read from it, if cookies went along.
  if (isRead) return req.header('origin') === undefined || (mode ?? 'cors') !== 'cors'
  return req.method === 'POST' && SENT_WITHOUT_PREFLIGHT.test(req.header('content-type') ?? '')
}

/** Refuses a request from another site whose token, in the header `carrier`, a proxy may have added. */
export function refuseForgery(c: Context<ApiEnv>, carrier: string): void {
  if (!mayBeUnasked(c, carrier) || !isForeign(c)) return
  throw new Problem(
    'forbidden',
    'A form or link on another site cannot use this sign-in. From a script there, send "Content-Type: application/json".',
  )
}
