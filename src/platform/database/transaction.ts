import type { Compilable, CompiledQuery, QueryResult, RawBuilder } from 'kysely'
import { ignoreFailure } from './connection.ts'
import type { Database } from './tables.ts'

export interface Transaction {
  db: Database
  /**
   * Sends a statement at once, ahead of any that comes later. There is no need to wait for it: it travels with the
   * next statement or the commit, and if it fails, so do they.
   */
  send<Row>(statement: Compilable<Row> | RawBuilder<Row>): Promise<Row[]>
}

type Execute = <Row>(query: CompiledQuery<Row>) => Promise<QueryResult<Row>>

/** For a transaction that `db` is in. */
export const transactionOn = (
  db: Database,
  execute: Execute = (query) => db.executeQuery(query),
): Transaction => ({
  db,
  send: (statement) => ignoreFailure(execute(statement.compile(db)).then(({ rows }) => rows)),
})
