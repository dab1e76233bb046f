import type { ProviderSettings } from '../providers/settings.ts'
import { type Claims, claimOf } from './token.ts'

function scopesIn(claims: Claims, names: string[]): string[] {
  return names
    .map((name) => claimOf(claims, name))
    .flatMap((claim) => (typeof claim === 'string' ? claim.split(' ') : claim))
    .filter((one): one is string => typeof one === 'string' && one !== '')
}

export function scopesOf(
  claims: Claims,
  { scopeClaims, readScopes, writeScopes }: ProviderSettings,
): string[] {
  if (scopeClaims) return scopesIn(claims, scopeClaims)
  const granted = scopesIn(claims, ['scope', 'scp'])
  // "permissions" lists all that the user may do. It is only a fallback, or a client would get more than its scopes.
  const permissions = scopesIn(claims, ['permissions'])
  const known = new Set([...readScopes, ...writeScopes, ...permissions])
  return granted.some((scope) => known.has(scope)) ? granted : [...granted, ...permissions]
}
