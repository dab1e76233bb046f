import { z } from 'zod'
import { type Logout, verifyLogoutToken } from '../../auth/checks/logout-token.ts'
import type { Provider } from '../../auth/providers/provider.ts'
import { logoutKeys } from '../../auth/revocation/keys.ts'
import { revokeMatching, revokeToken } from '../../auth/revocation/queries.ts'
import type { Revocations } from '../../auth/revocation/watcher.ts'
import type { Sessions } from '../../auth/sessions/sessions.ts'
import type { Guards } from '../../auth/users/ids.ts'
import type { Clock } from '../../platform/clock.ts'
import type { Database } from '../../platform/database/tables.ts'
import { Problem } from '../../platform/errors.ts'
import { NO_CONTENT } from '../../platform/http/reply.ts'
import { anyone, type Route, route } from '../../platform/http/route.ts'

interface Services {
  config: { revocationDays: number }
  db: Database
  clock: Clock
  guards: Guards
  providers: Provider[]
  revocations: Revocations
  sessions?: Sessions
}

export function revocationRoutes({
  config,
  db,
  clock,
  guards,
  providers,
  revocations,
  sessions,
}: Services): Route[] {
  /** The provider is no signed-in client: the specification wants a 400 for a bad logout token. */
  async function readLogouts(token: unknown): Promise<Logout[]> {
    if (typeof token !== 'string')
      throw new Problem('bad_request', 'Send the logout token in the form field "logout_token".')
    return verifyLogoutToken(token, providers, clock).catch((error) => {
      throw error instanceof Problem && error.status === 401
        ? new Problem('bad_request', error.message, error.options)
        : error
    })
  }

  return [
    route(
      {
        operationId: 'revokeToken',
        summary: 'Revoke the token that makes this request',
        method: 'POST',
        path: '/auth/revoke',
        guard: guards.holder,
        responses: { 204: { description: 'Revoked, on every instance within a second.' } },
      },
      async ({ caller, request, base }) => {
        // A session would otherwise be refreshed once the revoked token's entry has gone.
        if (!request.header('authorization')) await sessions?.end({ request, base })
        await revokeToken(db, caller, clock.now() / 1000, config.revocationDays)
        await revocations.refresh()
        return NO_CONTENT
      },
    ),
    route(
      {
        operationId: 'backchannelLogout',
        summary: 'OpenID Connect Back-Channel Logout, for the provider to call',
        method: 'POST',
        path: '/auth/backchannel-logout',
        guard: anyone,
        body: { schema: z.object({ logout_token: z.string().optional() }) },
        responses: { 200: { description: "The session's tokens are revoked." } },
      },
      async ({ body }) => {
        for (const logout of await readLogouts(body.logout_token)) {
          await revokeMatching(db, logoutKeys(logout), logout.issuedAt, config.revocationDays)
        }
        await revocations.refresh()
        return { status: 200, body: '', headers: { 'cache-control': 'no-store' } }
      },
    ),
  ]
}
