import { createPublicKey } from 'node:crypto'
import type { CryptoKey, JWK } from 'jose'
import { JWKSMultipleMatchingKeys } from 'jose/errors'
import { createLocalJWKSet } from 'jose/jwks/local'
import { isJsonObject, quote } from '../../platform/text.ts'
import type { KeyHint } from './source.ts'

const MAX_KEYS = 256
const MIN_RSA_BITS = 2048
const CURVES: unknown[] = ['P-256', 'P-384', 'P-521', 'Ed25519']

const KEY_TYPES: Record<string, string> = { RS: 'RSA', PS: 'RSA', ES: 'EC', Ed: 'OKP' }

export type KeySet = ReturnType<typeof createKeySet>

/** The usable signing keys of a JWK set. A key that is broken, weak, private or for encryption is left out. */
export function createKeySet(document: unknown) {
  if (!isJsonObject(document) || !Array.isArray(document.keys)) {
    throw new Error('it is not a JWK set, which is a JSON object with a "keys" array')
  }
  if (document.keys.length > MAX_KEYS) throw new Error(`it holds more than ${MAX_KEYS} keys`)

  const published = document.keys.filter(isJsonObject).map((key) => ({ key, fault: faultOf(key) }))
  const keys = published.filter(({ fault }) => !fault).map(({ key }) => forVerifying(key))
  const all = createLocalJWKSet({ keys })
  const unnamed = createLocalJWKSet({ keys: keys.filter((key) => key.kid === undefined) })

  return {
    keys,
    /** If the key for this hint is published but unusable, the reason. */
    whySkipped: ({ alg, kid }: KeyHint) =>
      published.find(
        ({ key, fault }) =>
          fault && (kid === undefined ? key.kty === KEY_TYPES[alg.slice(0, 2)] : key.kid === kid),
      )?.fault,
    async find(hint: KeyHint) {
      const named = await matching(all, hint)
      // A key with no id, such as one from a PEM file, may have signed a token that names one.
      return named.length > 0 ? named : matching(unnamed, { alg: hint.alg })
    },
  }
}

/** Why a key cannot verify tokens, worded to follow "The key ...". */
function faultOf(key: Record<string, unknown>): string | undefined {
  if ('d' in key) return 'is published with its private part'
  if ((key.use ?? 'sig') !== 'sig' || (Array.isArray(key.key_ops) && !key.key_ops.includes('verify')))
    return 'is not for signatures'
  if (key.kty !== 'RSA' && !CURVES.includes(key.crv))
    return `is of the unsupported kind ${quote(key.crv ?? key.kty, 20)}`
  try {
    const bits = createPublicKey({ key, format: 'jwk' }).asymmetricKeyDetails?.modulusLength ?? MIN_RSA_BITS
    return bits < MIN_RSA_BITS ? `has only ${bits} bits, which is unsupported` : undefined
  } catch {
    return 'cannot be read'
  }
}

/** WebCrypto refuses a public key whose `key_ops` include "sign"; "EdDSA" and "Ed25519" are one algorithm. */
function forVerifying({ key_ops: _, alg, ...key }: JWK): JWK {
  return { ...key, alg: alg === 'EdDSA' || alg === 'Ed25519' ? undefined : alg }
}

async function matching(set: ReturnType<typeof createLocalJWKSet>, hint: KeyHint): Promise<CryptoKey[]> {
  try {
    return [await set({ ...hint })]
  } catch (error) {
    const keys: CryptoKey[] = []
    if (error instanceof JWKSMultipleMatchingKeys) for await (const key of error) keys.push(key)
    return keys
  }
}
