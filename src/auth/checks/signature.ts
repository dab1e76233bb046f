import type { CryptoKey } from 'jose'
import { compactVerify } from 'jose/jws/compact/verify'
import { quote } from '../../platform/text.ts'
import { type KeyHint, type KeySource, KeysUnavailable } from '../keys/source.ts'
import { keySetting, type Provider, withAdvice } from '../providers/provider.ts'
import type { Token } from '../tokens/token.ts'
import { type Finding, failed, type Refusal } from './finding.ts'

export async function checkSignature(token: Token, provider: Provider, source: KeySource): Promise<Finding> {
  const { alg, kid, crit, b64 } = token.header
  const finding = {
    check: 'signature',
    expected: "made with one of the provider's keys",
    received: { alg, kid },
  }

  if (typeof alg !== 'string' || (kid !== undefined && typeof kid !== 'string')) {
    return failed(finding, 'token_malformed', 'The token\'s "alg" and "kid" must be text.')
  }
  if (crit !== undefined || b64 !== undefined) {
    const detail =
      'The token relies on a header extension ("crit" or "b64"), and none is supported. Remove it.'
    return failed(finding, 'token_malformed', detail)
  }

  try {
    return { ...finding, refusal: await refusalOf(token, { alg, kid }, provider, source) }
  } catch (error) {
    if (!(error instanceof KeysUnavailable)) throw error
    const detail = "The identity provider's signing keys cannot be fetched. Keep the token and try again."
    const advice = `The last fetch failed: ${withAdvice(provider, error.message)}`
    return failed(finding, 'keys_unavailable', detail, advice)
  }
}

async function refusalOf(
  token: Token,
  hint: KeyHint,
  provider: Provider,
  source: KeySource,
): Promise<Refusal | undefined> {
  let keys = await source.find(hint)
  if (await isSignedByAny(token, keys)) return undefined

  // The provider may have just published a key, or replaced one under the same id.
  if (source.refetch) {
    await source.refetch(hint)
    const tried = keys
    keys = await source.find(hint)
    const untried = keys.filter((key) => !tried.includes(key))
    if (await isSignedByAny(token, untried)) return undefined
  }
  const fault = source.whySkipped?.(hint)
  if (keys.length === 0) return fault ? unusableKey(fault) : unknownKey(hint, provider)
  return hint.alg.startsWith('HS') ? wrongSecret(token, provider) : wrongKey(provider)
}

async function isSignedByAny(token: Token, keys: (CryptoKey | Uint8Array)[]): Promise<boolean> {
  for (const key of keys) {
    try {
      await compactVerify(token.text, key)
      return true
    } catch {}
  }
  return false
}

function unusableKey(fault: string): Refusal {
  return {
    code: 'key_not_found',
    detail: `The key that signed this token ${fault}. Get a token that is signed with another.`,
    advice: 'Have the provider sign with RSA of 2048 bits or more, P-256, P-384, P-521 or Ed25519.',
  }
}

function unknownKey({ alg, kid }: KeyHint, provider: Provider): Refusal {
  return {
    code: 'key_not_found',
    detail: `The provider has no ${alg} signing key${kid === undefined ? '' : ` with the id ${quote(kid)}`}. Get a new token.`,
    advice: `The key was withdrawn, or belongs to another tenant or realm: check ${keySetting(provider)}.`,
  }
}

async function wrongSecret(
  token: Token,
  { otherEncodingSecrets, secretEncoding, label }: Provider,
): Promise<Refusal> {
  const other = secretEncoding === 'utf8' ? 'base64' : 'utf8'
  return {
    code: 'signature_invalid',
    detail: "The token's signature does not match. It was signed with another secret, or changed afterwards.",
    advice: (await isSignedByAny(token, otherEncodingSecrets))
      ? `The secret matches when it is read as ${other}: set ${label('secretEncoding')} to ${other}.`
      : `Wrong secret: set ${label('secret')} to the one that the provider signs with.`,
  }
}

function wrongKey(provider: Provider): Refusal {
  return {
    code: 'signature_invalid',
    detail: "The token's signature does not match. It was signed with another key, or changed afterwards.",
    advice: `Check that the token was copied whole, and that ${keySetting(provider)} is for the provider that made it.`,
  }
}
