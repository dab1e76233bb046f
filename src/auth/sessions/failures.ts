// Whose fault it is when a provider says no: an outage, our settings, or the grant.

import * as oidc from 'openid-client'
import { codeOf, Problem, reasonOf } from '../../platform/errors.ts'
import { quote } from '../../platform/text.ts'
import type { SignInProvider } from './sign-in-provider.ts'

const OUTAGE_CODES = [
  'OAUTH_TIMEOUT',
  'OAUTH_ABORT',
  'OAUTH_RESPONSE_IS_NOT_CONFORM',
  'OAUTH_RESPONSE_IS_NOT_JSON',
  'OAUTH_PARSE_ERROR',
]
const PASSING_ERRORS = ['server_error', 'temporarily_unavailable', 'slow_down']

/** An OAuth error. The rest of what the library throws holds tokens. */
export interface Denial {
  error: string
  description?: string
  status?: number
}

export function denialIn(error: unknown): Denial | undefined {
  if (error instanceof oidc.ResponseBodyError)
    return { error: error.error, description: error.error_description, status: error.status }
  if (error instanceof oidc.AuthorizationResponseError)
    return { error: error.error, description: error.error_description }
  if (error instanceof oidc.WWWAuthenticateChallengeError)
    return { error: error.cause[0]?.parameters.error ?? 'invalid_client', status: error.status }
  const isBare401 =
    error instanceof oidc.ClientError && error.cause instanceof Response && error.cause.status === 401
  return isBare401 ? { error: 'invalid_client', status: 401 } : undefined
}

/** For the log. Some providers repeat the code or token that they refuse, so any long word is left out. */
export function wordsOf({ error, description }: Denial): string {
  const more = description ? `: ${quote(String(description).replace(/[\w.+/=~-]{20,}/g, '…'))}` : ''
  return `the provider said ${quote(error, 60)}${more}`
}

function reasonFor(error: unknown): string {
  const denial = denialIn(error)
  if (denial) return wordsOf(denial)
  // The cause of a parser's error quotes the answer.
  return codeOf(error) === 'OAUTH_PARSE_ERROR' ? 'its answer is not JSON' : reasonOf(error)
}

export function isOutage(error: unknown): boolean {
  const denial = denialIn(error)
  if (denial)
    return (
      PASSING_ERRORS.includes(denial.error) ||
      [408, 429].includes(denial.status ?? 0) ||
      (denial.status ?? 0) >= 500
    )
  return error instanceof oidc.ClientError
    ? OUTAGE_CODES.includes(error.code ?? '')
    : error instanceof TypeError
}

export const providerAway = (error: unknown, advice?: string) =>
  new Problem('keys_unavailable', 'The identity provider is not answering. Try again shortly.', {
    diagnosis: { reason: reasonFor(error), advice },
  })

export interface SettingFault {
  hint: 'client_refused' | 'audience_refused' | 'scope_refused' | 'redirect_refused'
  advice: string
}

/** The setting that a denial points at, if it points at one. */
export function settingFault(
  { error, description = '', status }: Denial,
  { label }: SignInProvider,
): SettingFault | undefined {
  if (error === 'invalid_grant') return undefined
  if (
    ['invalid_client', 'unauthorized_client', 'unsupported_grant_type'].includes(error) ||
    (status === 401 && error !== 'invalid_token')
  ) {
    const advice = `The provider refuses this client. Check ${label('clientId')}, ${label('clientSecret')} and ${label('clientAuth')}, and that the client may use codes and refresh tokens.`
    return { hint: 'client_refused', advice }
  }
  if (
    /^invalid_(target|resource)$/.test(error) ||
    /audience|service not (found|enabled)|resource (server|indicator)/i.test(description)
  ) {
    const advice = `The provider does not give this client that audience. Check ${label('audience')} and ${label('audienceParameter')}.`
    return { hint: 'audience_refused', advice }
  }
  if (error === 'invalid_scope') {
    const advice = `The provider refuses a scope. Allow it for the client, or list the right ones in ${label('signInScope')}.`
    return { hint: 'scope_refused', advice }
  }
  if (!/redirect_ur[il]/i.test(error + description)) return undefined
  return {
    hint: 'redirect_refused',
    advice: 'Register the redirect URI that "sidetracked doctor" prints, or check SIDETRACKED_PUBLIC_URL.',
  }
}

function faultIn(error: unknown, provider: SignInProvider): SettingFault | undefined {
  const denial = denialIn(error)
  return denial && settingFault(denial, provider)
}

export function signInFailure(error: unknown, provider: SignInProvider): Problem {
  if (isOutage(error)) return providerAway(error)
  const { hint, advice } = faultIn(error, provider) ?? {}
  const denial = denialIn(error)
  const cause = denial ? wordsOf({ error: denial.error }) : reasonFor(error)
  // A wrong state, a used code and a person who declines need no operator.
  const isRoutine = denial
    ? ['access_denied', 'invalid_grant', 'login_required'].includes(denial.error)
    : cause.includes('"state"')
  return new Problem('bad_request', `The sign-in failed (${cause}). ${advice ?? 'Start it again.'}`, {
    hint: hint ?? (isRoutine ? undefined : 'sign_in_failed'),
    diagnosis: { reason: reasonFor(error), advice },
  })
}

/** The 503 for a refresh that may work later. Any other failure means that the provider has ended the grant. */
export function passingFailure(error: unknown, provider: SignInProvider): Problem | undefined {
  if (isOutage(error)) return providerAway(error)
  const fault = faultIn(error, provider)
  if (fault?.hint !== 'client_refused' && denialIn(error)?.error !== 'invalid_target') return undefined
  return new Problem('keys_unavailable', `The sign-in cannot be renewed. ${fault?.advice}`, {
    diagnosis: { reason: reasonFor(error), advice: fault?.advice },
  })
}
