import type { HonoRequest } from 'hono'
import { Problem } from '../../platform/errors.ts'
import type { Exchange, Guard } from '../../platform/http/route.ts'
import { asSubject } from '../checks/claims.ts'
import { accessOf } from '../checks/scope.ts'
import type { Verifier } from '../checks/verifier.ts'
import type { RateLimit } from '../rate-limit.ts'
import type { Revocations } from '../revocation/watcher.ts'
import type { Sessions } from '../sessions/sessions.ts'
import type { Principal } from '../tokens/principal.ts'
import type { Directory } from './directory.ts'

export interface Guards {
  /** Anyone with a valid token, whatever its scopes. Creates no user, and is not rate-limited. */
  holder: Guard<Principal>
  /** Anyone with a valid token and the scope that the method needs. */
  user: Guard<Principal>
  /** Only the user whom the path names. */
  owner: Guard<Principal>
}

/** One answer for every path that is not the caller's, so that it reveals nothing about who exists. */
export const forbidden = () =>
  new Problem(
    'forbidden',
    'This path belongs to another user, who has not allowed you this. For your own, use "me" as the id.',
  )

/** Whether anyone could have this id: a subject, perhaps after a provider's name and a colon. */
export const isUserId = (id: string) => asSubject(id.replace(/^[\w.-]{1,40}:(?=.)/, '')) !== undefined

/** The user whom the path names. */
export function pathUser(request: HonoRequest, caller: Principal, parameter = 'id'): string {
  const id = request.param(parameter) ?? ''
  return id === 'me' ? caller.id : id
}

export function userUrl(base: string, id: string): string {
  // No encoding makes "." or ".." a usable path segment.
  return `${base}/users/${id === '.' || id === '..' ? 'me' : encodeURIComponent(id)}`
}

interface Services {
  verifier: Verifier
  sessions?: Sessions
  revocations: Revocations
  rateLimit?: RateLimit
  directory: Directory
}

export function createGuards({ verifier, sessions, revocations, rateLimit, directory }: Services): Guards {
  async function admitHolder(exchange: Exchange): Promise<Principal> {
    const principal = await (verifier.authenticate((name) => exchange.request.header(name)) ??
      sessions?.authenticate(exchange) ??
      verifier.demandToken())
    exchange.user = principal.id
    revocations.assertLive(principal)
    return principal
  }

  async function admitUser(exchange: Exchange): Promise<Principal> {
    const principal = await admitHolder(exchange)
    await rateLimit?.spend(principal.id, exchange.headers)
    verifier.authorize(principal, accessOf(exchange.request.method))
    if (!directory.isKnown(principal)) await directory.load(principal)
    return principal
  }

  async function admitOwner(exchange: Exchange): Promise<Principal> {
    const principal = await admitUser(exchange)
    if (pathUser(exchange.request, principal) !== principal.id) throw forbidden()
    return principal
  }

  return {
    holder: { needsToken: true, admit: admitHolder },
    user: { needsToken: true, admit: admitUser },
    owner: { needsToken: true, admit: admitOwner },
  }
}
