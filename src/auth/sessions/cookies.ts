import type { Context } from 'hono'
import { deleteCookie, getCookie, setCookie } from 'hono/cookie'
import { Problem } from '../../platform/errors.ts'
import { accessOf } from '../checks/scope.ts'
import type { ApiEnv } from '../tokens/principal.ts'
import { SESSION_SECONDS } from './store.ts'

function cookie(name: string, sameSite: 'Strict' | 'Lax', maxAge: number) {
  // The prefix keeps a sibling host from planting a cookie of its own.
  const prefixAt = (c: Context<ApiEnv>) => (c.get('apiBase').startsWith('https:') ? 'host' : undefined)
  const optionsAt = (c: Context<ApiEnv>) =>
    ({ prefix: prefixAt(c), httpOnly: true, sameSite, maxAge }) as const

  return {
    read: (c: Context<ApiEnv>) => getCookie(c, name, prefixAt(c)) || undefined,
    set: (c: Context<ApiEnv>, value: string) => setCookie(c, name, value, optionsAt(c)),
    clear: (c: Context<ApiEnv>) => void deleteCookie(c, name, optionsAt(c)),
  }
}

export const sessionCookie = cookie('sidetracked', 'Strict', SESSION_SECONDS)

export const SIGN_IN_COOKIE = 'sidetracked-sign-in'

/** Ties a sign-in to the browser that began it. Lax, since the way back starts at the provider's site. */
export const signInCookie = (suffix = '') => cookie(`${SIGN_IN_COOKIE}${suffix}`, 'Lax', 600)

/**
 * Refuses a request that another origin's page made, which SameSite does not do for a sibling host or
 * port. A change must show where it comes from; a browser always says.
 */
export function assertSameOrigin(c: Context<ApiEnv>): void {
  const request = c.req
  const [site, origin] = [request.header('sec-fetch-site'), request.header('origin')]
  if (site === 'same-origin') return
  // Browsers send Sec-Fetch-Site only to https and localhost. "none" is an address that the user typed.
  if (site === undefined && origin === new URL(c.get('apiBase')).origin) return
  if ((site ?? 'none') === 'none' && origin === undefined && accessOf(request.method) === 'read') return
  throw new Problem(
    'forbidden',
    "The sign-in cookie works only from this server's own page. From elsewhere, send a bearer token.",
  )
}
