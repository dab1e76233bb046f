import { isJsonObject } from '../../platform/text.ts'
import type { Claims } from './token.ts'

/** SHA-256 thumbprints: of a DPoP key (RFC 9449), and of a client's certificate (RFC 8705). */
export interface Binding {
  key?: string
  certificate?: string
}

/** Nothing for a bearer token, and an empty binding for one that is bound in a way that cannot be checked. */
export function bindingOf({ cnf }: Claims): Binding | undefined {
  if (!cnf || Object.keys(cnf).length === 0) return undefined
  const { jkt: key, 'x5t#S256': certificate } = isJsonObject(cnf) ? cnf : {}
  return isThumbprint(key) && isThumbprint(certificate) ? { key, certificate } : {}
}

const isThumbprint = (value: unknown): value is string | undefined =>
  value === undefined || (typeof value === 'string' && value !== '')
