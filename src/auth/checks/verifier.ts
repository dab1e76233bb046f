import type { HonoRequest } from 'hono'
import type { Clock } from '../../platform/clock.ts'
import { Problem } from '../../platform/errors.ts'
import type { Provider } from '../providers/provider.ts'
import { type Principal, principalOf } from '../tokens/principal.ts'
import { decodeToken } from '../tokens/token.ts'
import { candidatesFor, examine, judge, sourceFor } from './examine.ts'
import { isFailure, problemOf } from './finding.ts'
import { type Access, checkScope } from './scope.ts'
import { createTokenCache } from './token-cache.ts'

export type Verifier = ReturnType<typeof createVerifier>

/** Turns a request's token into a principal, or throws the `Problem` that says why not. */
export function createVerifier(providers: Provider[], clock: Clock) {
  const cache = createTokenCache(clock)
  const byName = new Map(providers.map((provider) => [provider.name, provider]))
  const carriers = [...new Set(providers.map(({ tokenHeader }) => tokenHeader))]

  /** `carrier` is the header that the token came in. A token from a session may be any provider's. */
  async function verify(text: string, carrier?: string): Promise<Principal> {
    const token = decodeToken(text)
    const candidates = candidatesFor(
      token,
      providers.filter(({ tokenHeader }) => tokenHeader === (carrier ?? tokenHeader)),
    )
    const before = new Map(candidates.map((one) => [one, sourceFor(token, one)?.withdrawals?.()]))
    const { provider, failure } = await judge(candidates, (one) => examine(token, one, clock))
    if (failure) throw problemOf(failure, provider.name)

    const source = sourceFor(token, provider)
    if (!source) throw new Error('A token passed with no key to check it.')
    const principal = principalOf(token, provider)
    cache.set(text, {
      principal,
      provider,
      carrier,
      source,
      withdrawals: before.get(provider),
      verifiedAtMs: clock.now(),
    })
    return principal
  }

  function recallOrVerify(text: string, carrier?: string): Promise<Principal> | Principal {
    const cached = cache.get(text)
    return cached && cached.carrier === carrier ? cached.principal : verify(text, carrier)
  }

  /** The token in a request's headers and the header that carries it, or nothing if they hold none. */
  function findToken(request: Pick<HonoRequest, 'header'>): { text: string; carrier: string } | undefined {
    for (const carrier of carriers) {
      const text = tokenIn(carrier, request.header(carrier))
      if (text) return { text, carrier }
    }
    return undefined
  }

  function demandToken(): never {
    const [first] = carriers
    const example = first === 'authorization' ? 'Authorization: Bearer <token>' : `${first}: <token>`
    throw new Problem('token_missing', `Send a token in the header "${example}".`)
  }

  function authorize(principal: Principal, access: Access): void {
    const provider = byName.get(principal.provider)
    if (!provider) throw new Error('A principal came from an unknown provider.')
    const finding = checkScope(principal, provider, access)
    if (isFailure(finding)) throw problemOf(finding, provider.name)
  }

  return { findToken, verify: recallOrVerify, demandToken, authorize, cacheCounts: cache.counts }
}

/** `Authorization` needs the Bearer scheme; any other header carries the bare token. */
function tokenIn(carrier: string, value = ''): string | undefined {
  const scheme = /^bearer +/i.exec(value)?.[0]
  if (scheme) return value.slice(scheme.length)
  return carrier === 'authorization' ? undefined : value
}
