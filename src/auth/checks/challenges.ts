import { PUBLIC_KEY_ALGORITHMS } from '../keys/source.ts'
import type { ProviderSettings } from '../providers/provider.ts'

export const DPOP_CHALLENGE = `DPoP algs="${PUBLIC_KEY_ALGORITHMS.join(' ')}"`

/** The `WWW-Authenticate` schemes that at least one provider accepts. */
export const challengesOf = (providers: ProviderSettings[]) => [
  ...(providers.some(({ dpop }) => dpop !== 'required') ? ['Bearer'] : []),
  ...(providers.some(({ dpop }) => dpop !== 'off') ? [DPOP_CHALLENGE] : []),
]
