import type { Context, HonoRequest } from 'hono'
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

/** Only then can a page have set a header itself. Over plain http there is no mode, but a form still shows. */
const isScripted = (req: HonoRequest) =>
  (req.header('sec-fetch-mode') ?? (req.header('upgrade-insecure-requests') ? 'navigate' : 'cors')) === 'cors'

/** Whether the browser may have sent this unasked. After a preflight, CORS has decided on its cookies. */
function mayBeUnasked(c: Context<ApiEnv>, carrier: string): boolean {
  const { req } = c
  if (accessOf(req.method) === 'read') {
    // CORS keeps the answer to a script's read from it, if cookies went along.
    return carrier !== 'authorization' && (req.header('origin') === undefined || !isScripted(req))
  }
  if (req.method !== 'POST' || !SENT_WITHOUT_PREFLIGHT.test(req.header('content-type') ?? '')) return false
  if (carrier !== 'authorization' || !isScripted(req)) return true
  // Our own CORS lets no unnamed origin send both cookies and a header of its own. A host program's may.
  return c.get('apiBase') !== undefined && req.header('cookie') !== undefined
}

/** Refuses a request from another site whose token, in the header `carrier`, a proxy may have added. */
export function refuseForgery(c: Context<ApiEnv>, carrier: string): void {
  if (!mayBeUnasked(c, carrier) || !isForeign(c) || c.get('isNamedOrigin')) return
  throw new Problem(
    'forbidden',
    'A form or link on another site cannot use this sign-in. From a script there, send "Content-Type: application/json".',
  )
}
