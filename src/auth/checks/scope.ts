import type { ProviderSettings } from '../providers/settings.ts'
import type { Principal } from '../tokens/principal.ts'
import type { Finding } from './finding.ts'

export type Access = 'read' | 'write'

export const accessOf = (method: string): Access =>
  method === 'GET' || method === 'HEAD' || method === 'OPTIONS' ? 'read' : 'write'

export function checkScope(
  { scopes }: Pick<Principal, 'scopes'>,
  provider: ProviderSettings,
  access: Access,
): Finding {
  const needed = access === 'read' ? provider.readScopes : provider.writeScopes
  const finding = { check: `${access} scope`, expected: needed.length > 0 ? needed : 'any', received: scopes }
  if (needed.every((scope) => scopes.includes(scope))) return finding

  const scope = needed.join(' ')
  return {
    ...finding,
    refusal: {
      code: 'insufficient_scope',
      detail: `This request needs the scope "${scope}". Ask for it when you sign in.`,
      advice: `Have the client ask for that scope and the provider grant it, or change ${provider.label(`${access}Scope`)}.`,
      scope,
    },
  }
}
