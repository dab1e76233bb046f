import type { Context } from 'hono'
import { Problem } from '../../platform/errors.ts'
import type { ApiEnv } from '../tokens/principal.ts'
import { signInCookie } from './cookies.ts'
import { isSecret, stateOf } from './secret.ts'

// The sign-ins that a browser has begun, one for each tab, in one cookie and newest first.

const MAX_ATTEMPTS = 5
/** A browser keeps no cookie over 4096 bytes, and a proxy's buffer for headers is often no larger. */
const MAX_ENCODED_LENGTH = 2500

interface Attempt {
  secret: string
  returnTo: string
}

function attemptsOf(c: Context<ApiEnv>): Attempt[] {
  const words = signInCookie.read(c)?.split(' ', 2 * MAX_ATTEMPTS) ?? []
  return words.flatMap((secret, index) =>
    index % 2 === 0 && isSecret(secret) ? [{ secret, returnTo: words[index + 1] ?? '' }] : [],
  )
}

function keep(c: Context<ApiEnv>, attempts: Attempt[]): void {
  const value = attempts.map(({ secret, returnTo }) => `${secret} ${returnTo}`).join(' ')
  const isTooMuch = attempts.length > MAX_ATTEMPTS || encodeURIComponent(value).length > MAX_ENCODED_LENGTH
  if (isTooMuch && attempts.length > 1) keep(c, attempts.slice(0, -1))
  else if (value) signInCookie.set(c, value)
  else signInCookie.clear(c)
}

export const beginAttempt = (c: Context<ApiEnv>, attempt: Attempt) => keep(c, [attempt, ...attemptsOf(c)])

/** The sign-in that the provider's answer belongs to. */
export function findAttempt(c: Context<ApiEnv>): Attempt {
  const attempt = attemptsOf(c).find(({ secret }) => stateOf(secret) === c.req.query('state'))
  if (attempt) return attempt
  throw new Problem(
    'bad_request',
    'This browser began no such sign-in in the last 10 minutes. Start it again.',
  )
}

export const endAttempt = (c: Context<ApiEnv>, { secret }: Attempt) =>
  keep(
    c,
    attemptsOf(c).filter((one) => one.secret !== secret),
  )
