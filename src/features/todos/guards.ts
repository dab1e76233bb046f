import type { Principal } from '../../auth/tokens/principal.ts'
import { forbidden, type Guards, isUserId, pathUser } from '../../auth/users/ids.ts'
import type { Database } from '../../platform/database/tables.ts'
import type { Guard } from '../../platform/http/route.ts'
import { getTodo, isUuid, type Reach, type Role } from './queries.ts'

export interface Collaborator extends Reach {
  principal: Principal
}

/** Admits the user whom the path names, and anyone who has the path's todo in at least this role. */
export function ownerOr(role: Role, { db, guards }: { db: Database; guards: Guards }): Guard<Collaborator> {
  return {
    needsToken: true,
    async admit(exchange) {
      const principal = await guards.user.admit(exchange)
      const caller = { principal, actorId: principal.id, ownerId: pathUser(exchange.request, principal) }
      if (caller.ownerId === caller.actorId) return caller

      const id = exchange.request.param('todoId') ?? ''
      if (!isUuid(id) || !isUserId(caller.ownerId)) throw forbidden()
      await getTodo(db, caller, id, role)
      return caller
    },
  }
}
