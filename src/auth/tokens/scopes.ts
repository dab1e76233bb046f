import type { Claims } from './token.ts'

export function scopesOf({ scope, scp, permissions }: Claims): string[] {
  return [scope, scp, permissions]
    .flatMap((claim) => (typeof claim === 'string' ? claim.split(' ') : claim))
    .filter((one): one is string => typeof one === 'string' && one !== '')
}
