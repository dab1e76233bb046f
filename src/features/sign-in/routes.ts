import { z } from 'zod'
import { assertSameOrigin, sessionCookie, signInCookie } from '../../auth/sessions/cookies.ts'
import { isSecret, newSecret } from '../../auth/sessions/secret.ts'
import type { Sessions } from '../../auth/sessions/sessions.ts'
import { createSession, deleteSession, type Grant, redeemLink } from '../../auth/sessions/store.ts'
import { Problem } from '../../platform/errors.ts'
import { json, type Reply } from '../../platform/http/reply.ts'
import { anyone, type Call, type Guard, queryOf, type Route, route } from '../../platform/http/route.ts'
import type { Services } from '../../services.ts'

const sessionSchema = z
  .object({
    user: z.object({ id: z.string(), name: z.string().optional() }).nullable(),
    signIn: z.boolean().meta({ description: 'Whether /auth/login leads to a provider.' }),
  })
  .meta({ id: 'Session' })

const ownPage: Guard<void> = { needsToken: false, admit: assertSameOrigin }
const REDIRECT = { 303: { description: 'Onwards.', headers: { Location: 'Where to.' } } }

const redirect = (location: string, ...cookies: string[]): Reply => ({
  status: 303,
  headers: { location },
  cookies,
})

/** Only an address under this server's own, so that a sign-in link cannot lead elsewhere. */
function returnAddress(base: string, wanted = ''): string {
  const home = new URL(`${base}/`).href
  const address = URL.parse(wanted, home)?.href
  return address?.startsWith(home) && address.length <= 1024 ? address : home
}

/** A person who followed a link is sent to the page, which words the failure; a program gets problem details. */
function forPeople<Query>(handle: (call: Call<undefined, Query>) => Promise<Reply>) {
  return (call: Call<undefined, Query>): Promise<Reply> =>
    handle(call).catch((error) => {
      if (!(error instanceof Problem) || !call.request.header('accept')?.includes('text/html')) throw error
      return { ...redirect(`${call.base}/#error=${error.code}`), problem: error }
    })
}

export function sessionRoutes(
  { db, clock, verifier, revocations, directory, guards }: Services,
  sessions: Sessions,
): Route[] {
  /** Always under a new secret, so that a cookie planted beforehand is worth nothing. */
  async function signIn(call: Pick<Call<unknown>, 'request' | 'base'>, grant: Grant): Promise<string> {
    const principal = await verifier.verify(grant.token)
    revocations.assertLive(principal)
    verifier.authorize(principal, 'read')
    await directory.load(principal)
    // Not revoked at the provider, where the old grant and the new one may be the same.
    const previous = sessionCookie.read(call)
    if (previous) await deleteSession(db, previous)
    const session = { ...grant, provider: principal.provider, signedInAt: principal.issuedAt }
    return sessionCookie.set(call.base, await createSession(db, principal.id, session, clock.now()))
  }

  const session = { path: '/auth/session', guard: ownPage }
  const visit = { method: 'GET', guard: anyone, responses: REDIRECT } as const
  return [
    route(
      {
        ...session,
        method: 'GET',
        operationId: 'getSession',
        summary: 'Who is signed in',
        responses: { 200: { description: '`user` is null for no one.', schema: sessionSchema } },
      },
      async ({ request, base }) => {
        const principal = await Promise.resolve(guards.holder.admit({ request, base, headers: {} })).catch(
          (error) => {
            if (!(error instanceof Problem) || error.status !== 401) throw error
          },
        )
        const user = principal
          ? { id: principal.id, name: principal.name ?? principal.displayName ?? principal.email }
          : null
        return json({ user, signIn: sessions.offersSignIn })
      },
    ),
    route(
      {
        ...session,
        method: 'POST',
        operationId: 'createSession',
        summary: 'Trade a token for a cookie',
        body: { schema: z.strictObject({ token: z.string() }) },
        responses: { 204: { description: 'Signed in.' } },
      },
      async (call) => ({
        status: 204,
        cookies: [await signIn(call, { token: call.body.token.trim().replace(/^bearer +/i, '') })],
      }),
    ),
    route(
      {
        ...session,
        method: 'DELETE',
        operationId: 'deleteSession',
        summary: 'Sign out',
        responses: { 204: { description: 'Signed out.' } },
      },
      async (call) => {
        await sessions.end(call)
        return { status: 204, cookies: [sessionCookie.clear(call.base)] }
      },
    ),
    route(
      {
        ...visit,
        path: '/auth/login',
        operationId: 'beginSignIn',
        summary: 'Sign in at the provider',
        query: z.object({ returnTo: z.string().optional() }),
      },
      forPeople(async ({ base, query }) => {
        const secret = newSecret()
        const address = await (await sessions.oidcClient()).authorizationUrl(secret, `${base}/auth/callback`)
        return redirect(address, signInCookie.set(base, `${secret} ${returnAddress(base, query.returnTo)}`))
      }),
    ),
    route(
      {
        ...visit,
        path: '/auth/callback',
        operationId: 'finishSignIn',
        summary: 'Where the provider sends the browser back',
      },
      forPeople(async (call) => {
        const { base, request } = call
        const [secret = '', returnTo] = signInCookie.read(call)?.split(' ') ?? []
        if (!isSecret(secret))
          throw new Problem(
            'bad_request',
            'This browser began no sign-in in the last 10 minutes. Start it again.',
          )
        const grant = await (await sessions.oidcClient()).redeem(
          secret,
          new URL(`${base}/auth/callback?${queryOf(request.url)}`),
        )
        return redirect(returnAddress(base, returnTo), await signIn(call, grant), signInCookie.clear(base))
      }),
    ),
    route(
      {
        ...visit,
        path: '/auth/link',
        operationId: 'redeemLink',
        summary: 'The one-time link that a local server prints',
        query: z.object({ code: z.string() }),
      },
      forPeople(async (call) => {
        // A link checker's HEAD must not use the link up.
        const grant = call.request.method === 'GET' && (await redeemLink(db, call.query.code, clock.now()))
        if (!grant)
          throw new Problem(
            'not_found',
            'This link was used or has expired. Restart the server for a new one.',
          )
        return redirect(`${call.base}/`, await signIn(call, grant))
      }),
    ),
  ]
}
