import type { CryptoKey } from 'jose'

export const SECRET_ALGORITHMS = ['HS256', 'HS384', 'HS512']

export const PUBLIC_KEY_ALGORITHMS = [
  ...['RS', 'PS', 'ES'].flatMap((family) => [`${family}256`, `${family}384`, `${family}512`]),
  'EdDSA',
  'Ed25519',
]

/** All that a token may say about its key. `jwk`, `jku`, `x5u` and `x5c` never get this far. */
export interface KeyHint {
  alg: string
  kid?: string
}

/** `stale` keys still serve, but their last refresh failed. */
export type KeyState = 'ok' | 'stale' | 'unavailable'

/** The answer depends on keys that cannot be had. The message says why not. */
export class KeysUnavailable extends Error {}

export interface KeySource {
  algorithms: string[]
  /** The keys that could have signed such a token. Throws `KeysUnavailable` when it cannot tell. */
  find(hint: KeyHint): Promise<CryptoKey[]>
  /** Looks for newly published keys, where the source can have any. */
  lookAgain?(hint: KeyHint): Promise<void>
  /** Continues "The key ...", where it is published but cannot be used. */
  whySkipped?(hint: KeyHint): string | undefined
  state(): KeyState
  /** Rises whenever a key is withdrawn, where that can happen. */
  withdrawals?(): number
  /** Time since the last good fetch, or since the start if there has been none. */
  ageMs?(): number
  close?(): void
}
