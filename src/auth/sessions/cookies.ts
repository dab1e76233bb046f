import { parse, serialize } from 'hono/utils/cookie'
import { Problem } from '../../platform/errors.ts'
import type { Exchange } from '../../platform/http/route.ts'
import { accessOf } from '../checks/scope.ts'
import { SESSION_SECONDS } from './store.ts'

type Visit = Pick<Exchange, 'request' | 'base'>

const isSecure = (base: string) => base.startsWith('https:')

function cookie(name: string, sameSite: 'Strict' | 'Lax', maxAge: number) {
  // The prefix keeps a sibling host from planting a cookie of its own.
  const nameAt = (base: string) => (isSecure(base) ? `__Host-${name}` : name)
  const header = (base: string, value: string, seconds: number) =>
    serialize(nameAt(base), value, {
      path: '/',
      httpOnly: true,
      secure: isSecure(base),
      sameSite,
      maxAge: seconds,
    })

  return {
    read: ({ request, base }: Visit): string | undefined =>
      parse(request.header('cookie') ?? '', nameAt(base))[nameAt(base)] || undefined,
    set: (base: string, value: string) => header(base, value, maxAge),
    clear: (base: string) => header(base, '', 0),
  }
}

export const sessionCookie = cookie('sidetracked', 'Strict', SESSION_SECONDS)

/** Ties a sign-in to the browser that began it. Lax, since the way back starts at the provider's site. */
export const signInCookie = cookie('sidetracked-sign-in', 'Lax', 600)

/**
 * Refuses a request that another origin's page made, which SameSite does not do for a sibling host or
 * port. A change must show where it comes from; a browser always says.
 */
export function assertSameOrigin({ request, base }: Visit): void {
  const [site, origin] = [request.header('sec-fetch-site'), request.header('origin')]
  if (site === 'same-origin') return
  // Browsers send Sec-Fetch-Site only to https and localhost. "none" is an address that the user typed.
  if (site === undefined && origin === new URL(base).origin) return
  if ((site ?? 'none') === 'none' && origin === undefined && accessOf(request.method) === 'read') return
  throw new Problem(
    'forbidden',
    "The sign-in cookie works only from this server's own page. From elsewhere, send a bearer token.",
  )
}
