import { optionalText } from '../tokens/principal.ts'
import type { Claims } from '../tokens/token.ts'

export interface Person {
  name?: string
  /** What to call someone who has no name. It never replaces one. */
  alias?: string
  email?: string
}

/** Who a person is, from the best of these sets of claims. */
export function describePerson(...sources: Claims[]): Person {
  const first = (name: string) => sources.map((claims) => optionalText(claims[name])).find(Boolean)
  const fullName = optionalText([first('given_name'), first('family_name')].filter(Boolean).join(' '))
  const email = first('email')
  return {
    name: first('name'),
    alias: fullName ?? first('preferred_username') ?? first('nickname') ?? email,
    email,
  }
}
