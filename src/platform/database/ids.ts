import { sql } from 'kysely'

export const isUuid = (id: string) => /^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/i.test(id)

export const idsOf = (rows: { id: string }[]) => rows.map(({ id }) => id)

/** An array of UUIDs as one parameter, so that the statement's text is the same for any number of them. */
export const uuids = (ids: string[]) => sql`${`{${ids}}`}::uuid[]`

/** For `where(column, '=', anyOf(ids))`. */
export const anyOf = (ids: string[]) => sql<string>`any(${uuids(ids)})`
