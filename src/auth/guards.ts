import type { Context } from 'hono'
import { needingToken } from '../platform/http/describe.ts'
import type { Prove } from './binding/possession.ts'
import type { Verifier } from './checks/verifier.ts'
import {
  authenticate,
  guard,
  identifyBy,
  refuseRevoked,
  requireOwnPath,
  requireScope,
  upsertUser,
} from './middleware.ts'
import { limitRate, type RateLimit } from './rate-limit.ts'
import type { Revocations } from './revocation/watcher.ts'
import type { Sessions } from './sessions/sessions.ts'
import type { ApiEnv, Principal } from './tokens/principal.ts'
import { holdBody } from './users/allowance.ts'
import type { Directory } from './users/directory.ts'

interface Services {
  verifier: Verifier
  prove: Prove
  sessions?: Sessions
  revocations: Revocations
  rateLimit?: RateLimit
  directory: Directory
}

export type Guards = ReturnType<typeof createGuards>

/** The server's chains of middleware. Every route that needs a token has one of them. */
export function createGuards({ verifier, prove, sessions, revocations, rateLimit, directory }: Services) {
  const identify = identifyBy(verifier, prove, sessions?.authenticate)
  const holder = [authenticate(identify), refuseRevoked(revocations)]
  const user = [
    ...holder,
    ...(rateLimit ? [limitRate(rateLimit)] : []),
    requireScope(verifier),
    upsertUser(directory),
    holdBody(),
  ]

  return {
    /** Anyone with a valid token, whatever its scopes. Creates no user, and is not rate-limited. */
    requireToken: needingToken(guard(holder)),
    /** Anyone with a valid token and the scope that the method needs. */
    requireUser: needingToken(guard(user)),
    /** Only the user whom the path names. */
    requireOwner: needingToken(guard([...user, requireOwnPath()])),

    /** What `requireToken` would find, for a handler that has to ask for itself. */
    async holderOf(c: Context<ApiEnv>): Promise<Principal> {
      const principal = await identify(c)
      revocations.assertLive(principal)
      return principal
    },
  }
}
