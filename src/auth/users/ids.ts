import type { HonoRequest } from 'hono'
import { Problem } from '../../platform/errors.ts'
import { invalidField } from '../../platform/http/validate.ts'
import type { Principal } from '../tokens/principal.ts'
import { asSubject } from '../tokens/token.ts'

/** The same error for every path that is not the caller's, so that it does not reveal which users exist. */
export const forbidden = () =>
  new Problem(
    'forbidden',
    'This path belongs to another user, who has not allowed you this. For your own, use "me" as the id.',
  )

/** Whether anyone could have this id: a subject, perhaps after a provider's name and a colon. */
export const isUserId = (id: string) => asSubject(id.replace(/^[\w.-]{1,40}:(?=.)/, '')) !== undefined

export function pathUser(request: HonoRequest, caller: Principal, parameter = 'id'): string {
  const id = request.param(parameter) ?? ''
  return id === 'me' ? caller.id : id
}

/** The other user whom the path names, as its `:userId`. */
export function namedUser(request: HonoRequest, caller: Principal): string {
  const userId = pathUser(request, caller, 'userId')
  if (isUserId(userId)) return userId
  throw invalidField('userId', 'is too long for a user id, or holds a control character')
}

export function userUrl(base: string, id: string): string {
  // URL parsers resolve "." and ".." even when percent-encoded, so those ids use "me".
  return `${base}/users/${id === '.' || id === '..' ? 'me' : encodeURIComponent(id)}`
}

/** The key for per-user limits. An id with a foreign prefix gets its own, so it cannot use up the real user's limit. */
export const limitKeyOf = ({ id, hasForeignPrefix }: Principal) =>
  hasForeignPrefix ? `\nborrowed ${id}` : id
