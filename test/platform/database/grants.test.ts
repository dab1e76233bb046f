// Default privileges as Supabase has them, where `anon` is whoever calls its REST API.
import { expect, onTestFinished, test } from 'vitest'
import { createMigratedDatabase, createTestDatabase } from '../../support/database.ts'
import { runInProcess } from '../../support/process.ts'
import { startServer } from '../../support/server.ts'
import { SECRET } from '../../support/tokens.ts'

const REPORTS = 'sidetracked_test_reports'

async function open(create, statements) {
  const database = await create()
  onTestFinished(database.drop)
  // Roles belong to the whole cluster, so another run may have made them.
  for (const role of ['anon', 'authenticated', REPORTS])
    await database.query(
      `do $$ begin create role ${role}; exception when duplicate_object or unique_violation then end $$`,
    )
  await database.query(statements)
  const readBy = async (role) =>
    (
      await database.query(
        `select oid::regclass::text as name from pg_class where relkind in ('r', 'p')
         and relnamespace::regnamespace::text in ('public', 'pgboss') and has_table_privilege($1, oid, 'select')`,
        [role],
      )
    ).map(({ name }) => name)
  const env = { DATABASE_URL: database.url, SIDETRACKED_SECRET: SECRET, PORT: '0' }
  const warnings = async () =>
    (await startServer({}, { database })).logs.filter(({ level }) => level === 'warn')
  return { database, readBy, warnings, run: (command) => runInProcess([command], { env }) }
}

test("a new database is closed, the queue too, and another application's table is left alone", async () => {
  const { readBy, warnings } = await open(
    createTestDatabase,
    'alter default privileges grant all on tables to anon, authenticated; create table posts ()',
  )
  expect(await warnings()).toEqual([])
  expect([await readBy('anon'), await readBy('authenticated')]).toEqual([['posts'], ['posts']])
})

test('an existing database is closed, but for what was granted on purpose', async () => {
  const { readBy, run } = await open(
    createMigratedDatabase,
    `alter default privileges in schema public, pgboss grant all on tables to anon;
     grant all on all tables in schema public, pgboss to anon;
     grant select on todos to ${REPORTS};
     alter table lists enable row level security`,
  )
  expect((await run('doctor')).stdout).toMatch(/^warn +database: .*anon.*revoke all on .*webhooks/m)
  await run('migrate')
  expect([await readBy('anon'), await readBy(REPORTS)]).toEqual([['lists'], ['todos']])
  expect((await run('doctor')).stdout).not.toMatch(/^warn +database/m)
})

test.for([
  [
    REPORTS,
    `alter default privileges grant select on tables to ${REPORTS}; grant select on todos to ${REPORTS}`,
  ],
  ['anon', 'grant select on todos to anon'],
  ['anon', 'grant select on todos to public'],
])(
  '%s keeps what may be meant, and start-up gives the statement that closes it: %s',
  async ([role, grant]) => {
    const { database, readBy, warnings } = await open(createMigratedDatabase, grant)
    const [{ msg }] = await warnings()
    expect(await readBy(role)).toEqual(['todos'])
    await database.query(msg.match(/revoke all on .*;/)[0])
    expect([await readBy(role), await warnings()]).toEqual([[], []])
  },
)
