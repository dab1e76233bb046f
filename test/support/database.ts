import { inject } from 'vitest'
import { createDatabaseOn } from './postgres.ts'

export { query } from './postgres.ts'

/** A new, empty database on the suite's PostgreSQL. `options` continue CREATE DATABASE. */
export const createTestDatabase = (options = '') =>
  createDatabaseOn(inject('adminUrl'), options, inject('prefix'))

const CHANGES_SCHEMA = /\b(create|alter|drop|grant|revoke|analyze)\b|\bmigrations\b/i

const WIPE = `
  select pg_terminate_backend(pid) from pg_stat_activity where datname = current_database() and pid <> pg_backend_pid();
  do $$ declare name text; begin
    for name in select tablename from pg_tables where schemaname = 'public' and tablename <> 'migrations' loop
      execute format('delete from %I', name);
    end loop;
  end $$;
  delete from pgboss.job`

const spare = []

/** A migrated database with no rows. One whose schema its test left alone is wiped and used again, which is quicker. */
export async function createMigratedDatabase() {
  const database = spare.pop() ?? (await createTestDatabase(`template ${inject('template')}`))
  let isAltered = false
  return {
    ...database,
    query(text, values = []) {
      isAltered ||= CHANGES_SCHEMA.test(text)
      return database.query(text, values)
    },
    async drop() {
      if (isAltered) return database.drop()
      await database.query(WIPE)
      spare.push(database)
    },
  }
}
