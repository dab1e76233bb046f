// What each account has on the shelf that no server has. It goes only when it is sent, or when a person says so.

import type { KeyValueStorage } from './device.ts'

export const keyPrefix = (kind: 'change' | 'draft' | 'id' | 'answer', userId: string) =>
  `${kind}:${encodeURIComponent(userId)}:`

const authorOf = (key: string) => /^(?:change|draft|id):([^:]*):/.exec(key)?.[1]

/** The keys of the edits that other accounts left here. */
export const unsentOfOthers = (storage: KeyValueStorage, userId: string) =>
  storage
    .keys('')
    .filter(
      (key) => !key.startsWith('id:') && ![undefined, encodeURIComponent(userId)].includes(authorOf(key)),
    )

/** Clears the shelf but for unsent edits, of which those of `discardFor` go too. */
export function clearStorage(storage: KeyValueStorage, { discardFor = '', keep = '' } = {}): void {
  for (const key of storage.keys('')) {
    if (key !== keep && [undefined, encodeURIComponent(discardFor)].includes(authorOf(key)))
      storage.remove(key)
  }
}
