import { PUBLIC_KEY_ALGORITHMS } from '../keys/source.ts'
import type { ProviderSettings } from '../providers/provider.ts'

export const DPOP_CHALLENGE = `DPoP algs="${PUBLIC_KEY_ALGORITHMS.join(' ')}"`

/** The schemes that some provider's tokens may come under. */
export const challengesOf = (providers: ProviderSettings[]) => [
  ...(providers.some(({ dpop }) => dpop !== 'required') ? ['Bearer'] : []),
  ...(providers.some(({ dpop }) => dpop !== 'off') ? [DPOP_CHALLENGE] : []),
]
