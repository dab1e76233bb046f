// The auth steps that run before a handler. Each throws a `Problem` to refuse the request.

import type { Context, MiddlewareHandler } from 'hono'
import { createMiddleware } from 'hono/factory'
import { Problem } from '../platform/errors.ts'
import { andThen, chain } from '../platform/http/chain.ts'
import { problemResponse } from '../platform/http/problem-details.ts'
import type { Prove } from './binding/possession.ts'
import { accessOf } from './checks/scope.ts'
import { DPOP_CHALLENGE, type Verifier } from './checks/verifier.ts'
import { refuseForgery } from './forgery.ts'
import type { ApiEnv, AuthEnv, Principal } from './tokens/principal.ts'
import type { Directory } from './users/directory.ts'
import { forbidden, pathUser } from './users/ids.ts'

export type Identify = (c: Context<ApiEnv>) => Promise<Principal> | Principal

/** A token in a header wins; `otherwise` may find one elsewhere. */
export const identifyBy =
  (
    verifier: Verifier,
    prove: Prove,
    otherwise?: (c: Context<ApiEnv>) => Promise<Principal> | undefined,
  ): Identify =>
  (c) => {
    const found = verifier.findToken(c.req)
    const isDpop = found?.isDpop && verifier.challenges.includes(DPOP_CHALLENGE)
    c.set('challenges', isDpop ? [DPOP_CHALLENGE] : verifier.challenges)
    if (!found) return otherwise?.(c) ?? verifier.throwMissingToken()
    refuseForgery(c, found.header)
    const admit = (principal: Principal) =>
      principal.binding || found.isDpop ? prove(c, found, principal) : principal
    const verified = verifier.verify(found)
    return verified instanceof Promise ? verified.then(admit) : admit(verified)
  }

export const authenticate = (identify: Identify) =>
  createMiddleware<ApiEnv>((c, next) =>
    andThen(identify(c), (principal) => {
      c.set('principal', principal)
      c.set('logUser', principal.id)
      return next()
    }),
  )

export const refuseRevoked = (revocations: { assertLive(principal: Principal): void }) =>
  createMiddleware<AuthEnv>((c, next) => {
    revocations.assertLive(c.get('principal'))
    return next()
  })

/** Demands the scope that the request needs: by default, for its method. */
export const requireScope = (verifier: Verifier, needed = (c: Context) => accessOf(c.req.method)) =>
  createMiddleware<AuthEnv>((c, next) => {
    verifier.authorize(c.get('principal'), needed(c))
    return next()
  })

/** Creates the user on first sight. */
export const upsertUser = (directory: Directory) =>
  createMiddleware<AuthEnv>((c, next) => {
    const principal = c.get('principal')
    return directory.isKnown(principal) ? next() : directory.load(principal).then(next)
  })

/** Admits only the user whom the path's `:id` names. */
export const requireOwnPath = () =>
  createMiddleware<AuthEnv>((c, next) => {
    const principal = c.get('principal')
    if (pathUser(c.req, principal) !== principal.id) throw forbidden()
    return next()
  })

/** Runs the steps in order, and turns a `Problem` into a response itself, so that it works with any error handler. */
export function guard(
  steps: MiddlewareHandler[],
  onRefusal?: (problem: Problem) => void,
): MiddlewareHandler<AuthEnv> {
  const run = chain(steps)
  return async (c, next) => {
    try {
      return await run(c, next)
    } catch (error) {
      if (!(error instanceof Problem)) throw error
      onRefusal?.(error)
      return problemResponse(c, error)
    }
  }
}
