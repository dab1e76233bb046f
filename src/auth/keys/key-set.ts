import { createPublicKey } from 'node:crypto'
import type { CryptoKey, JWK } from 'jose'
import { JWKSMultipleMatchingKeys } from 'jose/errors'
import { createLocalJWKSet } from 'jose/jwks/local'
import { isJsonObject } from '../../platform/text.ts'
import type { KeyHint } from './source.ts'

const MAX_KEYS = 256
const MIN_RSA_BITS = 2048
const CURVES: unknown[] = ['P-256', 'P-384', 'P-521', 'Ed25519']

export interface KeySet {
  keys: JWK[]
  find(hint: KeyHint): Promise<CryptoKey[]>
}

/** The usable signing keys of a JWK set. A key that is broken, weak, private or for encryption is left out. */
export function createKeySet(document: unknown): KeySet {
  if (!isJsonObject(document) || !Array.isArray(document.keys)) {
    throw new Error('it is not a JWK set, which is a JSON object with a "keys" array')
  }
  if (document.keys.length > MAX_KEYS) throw new Error(`it holds more than ${MAX_KEYS} keys`)

  const keys = document.keys.filter(isSigningKey).map(forVerifying)
  const all = createLocalJWKSet({ keys })
  const unnamed = createLocalJWKSet({ keys: keys.filter((key) => key.kid === undefined) })

  return {
    keys,
    async find(hint) {
      const named = await matching(all, hint)
      // A key with no id, such as one from a PEM file, may have signed a token that names one.
      return named.length > 0 ? named : matching(unnamed, { alg: hint.alg })
    },
  }
}

function isSigningKey(key: unknown): key is JWK {
  if (!isJsonObject(key) || 'd' in key || (key.use ?? 'sig') !== 'sig') return false
  if (key.kty !== 'RSA' && !CURVES.includes(key.crv)) return false
  if (Array.isArray(key.key_ops) && !key.key_ops.includes('verify')) return false
  try {
    const { asymmetricKeyDetails } = createPublicKey({ key, format: 'jwk' })
    return (asymmetricKeyDetails?.modulusLength ?? MIN_RSA_BITS) >= MIN_RSA_BITS
  } catch {
    return false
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
