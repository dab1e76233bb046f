import PgBoss from 'pg-boss'
import type { Database } from '../database/tables.ts'
import { reasonOf, SetupError } from '../errors.ts'
import { adapt, QUEUES, type Query, within } from './old.ts'

const MAINTENANCE_SECONDS = 10
const KEEP_FINISHED_SECONDS = 600

/** The queue, on our pool. It can take jobs as it is; only a worker starts it. */
export function createQueue(db: Database, report: (error: unknown) => void = () => {}): PgBoss {
  const { executeSql } = within(db).db
  // pg-boss hides a failed fetch, and leaves a failure to finish its own jobs unhandled, which would end the
  // process. Such a job expires and runs again.
  const watched: PgBoss.Db['executeSql'] = (text, values) =>
    executeSql(text, values).catch((error) => {
      report(error)
      if (!/SELECT COUNT\(\*\) FROM results\s*$/.test(text)) throw error
      return { rows: [{ count: 0 }] }
    })
  return new PgBoss({
    db: { executeSql: watched },
    migrate: false,
    maintenanceIntervalSeconds: MAINTENANCE_SECONDS,
    archiveCompletedAfterSeconds: KEEP_FINISHED_SECONDS,
    deleteAfterSeconds: KEEP_FINISHED_SECONDS,
  })
}

/** Creates pg-boss's schema and our queues, as part of a migration. */
export async function installQueue(query: Query): Promise<void> {
  const db = adapt(query)
  // Asked first, since an administrator may have made the schema for a role that cannot.
  if ((await query(`select from pg_namespace where nspname = 'pgboss'`, [])).rows.length === 0) {
    await query('create schema pgboss', []).catch((error) => {
      throw new SetupError(
        `Cannot create the queue's schema (${reasonOf(error)}); have the database's owner run "create schema pgboss authorization <this role>".`,
      )
    })
  }
  await db.executeSql(
    PgBoss.getConstructionPlans('pgboss').replace(/CREATE SCHEMA IF NOT EXISTS pgboss\s*;/, ''),
    [],
  )
  await db.executeSql(
    `create index job_by_user on pgboss.job (singleton_key, start_after)
     where name = '${QUEUES.delivery.name}' and state < 'active'`,
    [],
  )
  const boss = new PgBoss({ db })
  for (const queue of Object.values(QUEUES)) await boss.createQueue(queue.name, queue)
}
