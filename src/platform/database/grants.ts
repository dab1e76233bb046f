// Who else may use our tables. They hold every todo and webhook secret, and have no row security.

import { CompiledQuery } from 'kysely'
import type pg from 'pg'
import { QUEUE_SCHEMA } from './schemas.ts'
import type { Database } from './tables.ts'

const GRANTS_LOCK = 7_433_020

/** The roles that a REST API in front of the database, such as Supabase's, gives to its callers. */
const API_ROLES = ['anon', 'authenticated', 'anonymous', 'web_anon']

export type Query = <Row extends pg.QueryResultRow>(
  text: string,
  values?: unknown[],
) => Promise<{ rows: Row[] }>

export const queryOn =
  (db: Database): Query =>
  (text, values) =>
    db.executeQuery(CompiledQuery.raw(text, values))

interface Grant {
  role: string
  /** Whether it is an API role's, came from default privileges, and is ours to revoke. */
  isAccident: boolean
  statement: string
}

// A table with row security is passed over, since whoever turned that on has chosen who sees what.
const FIND_GRANTS = `
  with grants as (
    select distinct format('%s.%I', c.relnamespace::regnamespace, c.relname) as name,
      case acl.grantee when 0 then 'public' else acl.grantee::regrole::text end as role,
      pg_has_role(c.relowner, 'usage') as is_ours,
      exists (
        select from pg_default_acl d, aclexplode(d.defaclacl) given
        where d.defaclobjtype = 'r' and d.defaclrole = c.relowner and d.defaclnamespace in (0, c.relnamespace)
          and given.grantee = acl.grantee
      ) as is_default
    from pg_class c, aclexplode(c.relacl) acl
    where (c.oid in (select to_regclass(unnest($1::text[]))) or c.relnamespace = to_regnamespace($2))
      and c.relkind in ('r', 'p') and not c.relrowsecurity and acl.grantee <> c.relowner
  )
  select role, role = any($3) and is_default and is_ours as "isAccident",
    format('revoke all on %s from %s cascade;', string_agg(name, ', ' order by name), role) as statement
  from grants
  where role = any($3) or role = 'public' or (is_default and role <> quote_ident(current_user))
  group by 1, 2 order by 1, 2`

const findGrants = async (query: Query, tables: string[]) =>
  (await query<Grant>(FIND_GRANTS, [tables, QUEUE_SCHEMA, API_ROLES])).rows

/** Within a transaction, takes back what default privileges gave the API roles on these tables and the queue's. */
export async function closeTables(query: Query, tables: string[] = []): Promise<void> {
  const accidents = (await findGrants(query, tables)).filter(({ isAccident }) => isAccident)
  if (accidents.length === 0) return
  const { rows } = await query<{ transaction_read_only: string }>('show transaction_read_only')
  if (rows[0]?.transaction_read_only === 'on') return
  // PostgreSQL fails one of two sessions that change a table's privileges at once.
  await query('select pg_advisory_xact_lock($1)', [GRANTS_LOCK])
  for (const { statement } of accidents) await query(statement)
}

/** A warning for each role whose access may not be meant, with the statement that ends it. */
export async function grantWarnings(query: Query, tables: string[]): Promise<string[]> {
  return (await findGrants(query, tables)).map(
    ({ role, statement }) =>
      `${role === 'public' ? 'every role' : `the role ${role}`} has privileges on Sidetracked's tables, with no token check; unless you mean that, run as their owner: ${statement}`,
  )
}
