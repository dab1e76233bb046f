import type { SelectQueryBuilder } from 'kysely'
import type { Tables } from './tables.ts'

/** Whether a query returns at least `count` rows. It stops there, which is cheaper than counting them all. */
export const hasAtLeast = async <Table extends keyof Tables, Row>(
  count: number,
  rows: SelectQueryBuilder<Tables, Table, Row>,
) =>
  !!(await rows
    .offset(count - 1)
    .limit(1)
    .executeTakeFirst())
