// Whose fault it is when a provider says no: an outage, our settings, or the grant.

import * as oidc from 'openid-client'
import { codeOf, Problem, reasonOf } from '../../platform/errors.ts'
import { isJsonObject, quote } from '../../platform/text.ts'
import type { SignInProvider } from './sign-in-provider.ts'

const OUTAGE_CODES = [
  'OAUTH_TIMEOUT',
  'OAUTH_ABORT',
  'OAUTH_RESPONSE_IS_NOT_CONFORM',
  'OAUTH_RESPONSE_IS_NOT_JSON',
  'OAUTH_PARSE_ERROR',
]
/** A longer description is RFC 6749's own list of all that may be wrong. */
const MAX_SPECIFIC_LENGTH = 120
const REFUSAL = /^(invalid_|unauthorized_client|access_denied|\w+_required$)/
const PASSING_ERRORS = ['server_error', 'temporarily_unavailable', 'slow_down']

/** An OAuth error. The rest of what the library throws holds tokens. */
export interface Denial {
  error: string
  description?: string
  status?: number
}

const textOf = (value: unknown) => (typeof value === 'string' ? value : undefined)

export async function denialIn(error: unknown): Promise<Denial | undefined> {
  if (error instanceof oidc.ResponseBodyError)
    return { error: error.error, description: textOf(error.error_description), status: error.status }
  if (error instanceof oidc.AuthorizationResponseError)
    return { error: error.error, description: error.error_description }

  // The library reads no body that comes with a challenge, and knows no error without a code.
  const response =
    error instanceof oidc.WWWAuthenticateChallengeError
      ? error.response
      : error instanceof oidc.ClientError && error.cause
  if (!isResponse(response) || (response.status !== 400 && response.status !== 401)) return undefined
  const body: unknown = await response.json().catch(() => undefined)
  const { error: code, error_description } = isJsonObject(body) ? body : {}
  const usual = response.status === 401 ? 'invalid_client' : 'invalid_request'
  return { error: textOf(code) ?? usual, description: textOf(error_description), status: response.status }
}

/** Not by its class, since a fetch through a proxy has its own. */
const isResponse = (value: unknown): value is Response =>
  isJsonObject(value) && typeof value.json === 'function'

/** For the log. Some providers repeat the code or token that they refuse, so any long word is left out. */
export function wordsOf({ error, description }: Denial): string {
  const more = description ? `: ${quote(description.replace(/[\w.+/=~-]{20,}/g, '…'))}` : ''
  return `the provider said ${quote(error, 60)}${more}`
}

function reasonFor(error: unknown, denial?: Denial): string {
  if (denial) return wordsOf(denial)
  // The cause of a parser's error quotes the answer.
  return codeOf(error) === 'OAUTH_PARSE_ERROR' ? 'its answer is not JSON' : reasonOf(error)
}

export function isOutage(error: unknown, denial: Denial | undefined): boolean {
  if (!denial)
    return error instanceof oidc.ClientError
      ? OUTAGE_CODES.includes(error.code ?? '')
      : error instanceof TypeError
  // Past 401, an answer with no OAuth code of a refusal is a gateway's, or a limit on the rate.
  return (
    PASSING_ERRORS.includes(denial.error) || ((denial.status ?? 400) > 401 && !REFUSAL.test(denial.error))
  )
}

export const providerAway = (error: unknown, advice?: string, denial?: Denial) =>
  new Problem('keys_unavailable', 'The identity provider is not answering. Try again shortly.', {
    diagnosis: { reason: reasonFor(error, denial), advice },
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
  if (/redirect[ _]ur[il]/i.test(error + description) && description.length < MAX_SPECIFIC_LENGTH) {
    return {
      hint: 'redirect_refused',
      advice: 'Register the redirect URI that "sidetracked doctor" prints, or check SIDETRACKED_PUBLIC_URL.',
    }
  }
  if (error === 'invalid_grant') return undefined
  if (
    ['invalid_client', 'unauthorized_client', 'unsupported_grant_type'].includes(error) ||
    /client_secret/.test(description) ||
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
  return undefined
}

export async function signInFailure(error: unknown, provider: SignInProvider): Promise<Problem> {
  const denial = await denialIn(error)
  if (isOutage(error, denial)) return providerAway(error, undefined, denial)
  const { hint, advice } = (denial && settingFault(denial, provider)) ?? {}
  const cause = denial ? wordsOf({ error: denial.error }) : reasonFor(error)
  // A wrong state, a used code and a person who declines need no operator.
  const isRoutine = denial
    ? ['access_denied', 'invalid_grant', 'login_required'].includes(denial.error)
    : cause.includes('"state"')
  return new Problem('bad_request', `The sign-in failed (${cause}). ${advice ?? 'Start it again.'}`, {
    hint: hint ?? (isRoutine ? undefined : 'sign_in_failed'),
    diagnosis: { reason: reasonFor(error, denial), advice },
  })
}

/** The 503 for a refresh that may work later. Any other failure means that the provider has ended the grant. */
export async function passingFailure(error: unknown, provider: SignInProvider): Promise<Problem | undefined> {
  const denial = await denialIn(error)
  if (isOutage(error, denial)) return providerAway(error, undefined, denial)
  const fault = denial && settingFault(denial, provider)
  if (fault?.hint !== 'client_refused' && denial?.error !== 'invalid_target') return undefined
  return new Problem('keys_unavailable', `The sign-in cannot be renewed. ${fault?.advice}`, {
    diagnosis: { reason: reasonFor(error, denial), advice: fault?.advice },
  })
}
