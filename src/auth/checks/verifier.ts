import type { HonoRequest } from 'hono'
import type { Clock } from '../../platform/clock.ts'
import { Problem } from '../../platform/errors.ts'
import type { KeySource } from '../keys/source.ts'
import type { Provider } from '../providers/provider.ts'
import { type Principal, principalOf } from '../tokens/principal.ts'
import { decodeToken } from '../tokens/token.ts'
import { challengesOf } from './challenges.ts'
import { candidatesFor, examine, judge, sourceFor } from './examine.ts'
import { isFailure, problemOf } from './finding.ts'
import { examineOpaque, introspectingProvider } from './opaque.ts'
import { type Access, checkScope } from './scope.ts'
import { createTokenCache, type Verified } from './token-cache.ts'

type Passed = Pick<Verified, 'principal' | 'provider' | 'stands'>

export interface Presented {
  text: string
  /** The header that it came in. */
  carrier: string
  isDpop: boolean
}

export type Verifier = ReturnType<typeof createVerifier>

/** Turns a request's token into a principal, or throws the `Problem` that says why not. */
export function createVerifier(providers: Provider[], clock: Clock) {
  const cache = createTokenCache(clock)
  const byName = new Map(providers.map((provider) => [provider.name, provider]))
  const carriers = [...new Set(providers.map(({ tokenHeader }) => tokenHeader))]
  const challenges = challengesOf(providers)

  async function verifySigned(text: string, among: Provider[]): Promise<Passed> {
    const token = decodeToken(text)
    const candidates = candidatesFor(token, among)
    const before = new Map(candidates.map((one) => [one, sourceFor(token, one)?.withdrawals?.()]))
    const { provider, failure } = await judge(candidates, (one) => examine(token, one, clock))
    if (failure) throw problemOf(failure, provider.name)

    const source = sourceFor(token, provider)
    if (!source) throw new Error('A token passed with no key to check it.')
    return {
      principal: principalOf(token, provider),
      provider,
      stands: keyStands(source, before.get(provider)),
    }
  }

  async function verifyOpaque(text: string, provider: Provider, isKnown: boolean): Promise<Passed> {
    const { findings, active } = await examineOpaque(text, provider, clock, isKnown)
    const failure = findings.find(isFailure)
    if (failure) throw problemOf(failure, provider.name)
    if (!active) throw new Error('A token passed with no answer about it.')
    return {
      principal: principalOf(active.token, provider),
      provider,
      stands: () => clock.now() < active.untilMs,
    }
  }

  async function verify(text: string, carrier?: string, issuedBy?: string): Promise<Principal> {
    const among = providers.filter(({ tokenHeader }) => tokenHeader === (carrier ?? tokenHeader))
    const asked = introspectingProvider(
      text,
      providers.filter(({ name, tokenHeader }) =>
        issuedBy ? name === issuedBy : tokenHeader === (carrier ?? 'authorization'),
      ),
    )
    const { principal, provider, stands } = await (asked
      ? verifyOpaque(text, asked, !!issuedBy)
      : verifySigned(text, among))
    cache.set({ text, principal, provider, stands, carrier, verifiedAtMs: clock.now() })
    return principal
  }

  function recallOrVerify(text: string, carrier?: string, issuedBy?: string): Promise<Principal> | Principal {
    const cached = cache.get(text)
    return cached && cached.carrier === carrier ? cached.principal : verify(text, carrier, issuedBy)
  }

  /** Verifies a session's token. `issuedBy` names the provider that it came from, if that is known. */
  async function verifyKept(text: string, issuedBy?: string): Promise<Principal> {
    const principal = await recallOrVerify(text, undefined, issuedBy)
    if (!principal.binding) return principal
    throw new Problem(
      'token_type_invalid',
      'The token is bound to a key or certificate, so it cannot be traded for a cookie. Use one that is not.',
    )
  }

  /** The token in a request's headers, or nothing if they hold none. */
  function findToken(request: Pick<HonoRequest, 'header'>): Presented | undefined {
    for (const carrier of carriers) {
      const found = tokenIn(carrier, request.header(carrier))
      if (found?.text) return found
    }
    return undefined
  }

  function demandToken(): never {
    const [first] = carriers
    const example =
      first === 'authorization'
        ? `Authorization: ${challenges[0] === 'Bearer' ? 'Bearer' : 'DPoP'} <token>`
        : `${first}: <token>`
    throw new Problem('token_missing', `Send a token in the header "${example}".`)
  }

  function authorize(principal: Principal, access: Access): void {
    const provider = byName.get(principal.provider)
    if (!provider) throw new Error('A principal came from an unknown provider.')
    const finding = checkScope(principal, provider, access)
    if (isFailure(finding)) throw problemOf(finding, provider.name)
  }

  return {
    findToken,
    verify: ({ text, carrier }: Presented) => recallOrVerify(text, carrier),
    verifyKept,
    challenges,
    demandToken,
    authorize,
    cacheCounts: cache.counts,
  }
}

/** `withdrawals` is the source's count from before the signature was checked. */
const keyStands = (source: KeySource, withdrawals?: number) => () =>
  source.withdrawals?.() === withdrawals && source.state() !== 'unavailable'

/** `Authorization` needs a scheme; any other header may carry the bare token. */
function tokenIn(carrier: string, value = ''): Presented | undefined {
  const [scheme = '', dpop] = /^(?:bearer|(dpop)) +/i.exec(value) ?? []
  if (!scheme && carrier === 'authorization') return undefined
  return { text: value.slice(scheme.length), carrier, isDpop: !!dpop }
}
