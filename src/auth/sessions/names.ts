import { optionalText } from '../tokens/principal.ts'
import type { Claims } from '../tokens/token.ts'

/** What to call a person, from the best of these sets of claims. */
export function describePerson(...sources: Claims[]): { name?: string; email?: string } {
  const first = (name: string) => sources.map((claims) => optionalText(claims[name])).find(Boolean)
  const fullName = optionalText([first('given_name'), first('family_name')].filter(Boolean).join(' '))
  const email = first('email')
  return {
    name: first('name') ?? fullName ?? first('preferred_username') ?? first('nickname') ?? email,
    email,
  }
}
