// No migration may block requests for more than 2 s, however many todos there are.
import { readdirSync, readFileSync } from 'node:fs'
import { expect, onTestFinished, test } from 'vitest'
import { connectClient } from '../../../src/platform/database/client.ts'
import { migrate, pendingMigrations } from '../../../src/platform/database/migrate.ts'
import { createTestDatabase, query } from '../../support/database.ts'
import { holdLock, lockWaiters } from '../../support/locks.ts'

/** The first has rows from before migration 017, and the second has them in every table as of 018. */
const [OLD_RELEASE, RELEASE] = ['a62eece', '9341bed']
const FILES = readdirSync('db')
  .filter((name) => name.endsWith('.sql'))
  .sort()
const read = (name) => ({ name, text: readFileSync(`db/${name}`, 'utf8') })

async function restore(release) {
  const database = await createTestDatabase()
  onTestFinished(database.drop)
  await query(database.url, readFileSync(`test/released/${release}/database.sql`, 'utf8'))
  const client = await connectClient(database.url)
  onTestFinished(() => client.end())
  return { database, client, pending: await pendingMigrations(database.url) }
}

test('a migration that waits for a table lets requests pass, and goes on once the table is free', async () => {
  const { database, client, pending } = await restore(OLD_RELEASE)
  const release = await holdLock({ database }, 'select from todos')
  const migrating = migrate(database.url)
  await expect.poll(() => lockWaiters({ database })).toHaveLength(1)

  await client.query(`set lock_timeout = '10s'`)
  expect((await client.query('update todos set title = title')).rowCount).toBeGreaterThan(0)
  await release()
  expect(await migrating).toEqual(pending)
})

test('a migration whose table stays locked says why it gave up, and has changed nothing', async () => {
  const { database, pending } = await restore(OLD_RELEASE)
  await holdLock({ database }, 'select from todos')
  await expect(migrate(database.url, 0)).rejects.toMatchObject({
    name: 'SetupError',
    message: expect.stringMatching(/for 0 s another session held a lock on a table.*pg_dump/),
  })
  expect(await pendingMigrations(database.url)).toEqual(pending)
})

test('an instance waits for its turn for longer than a migration waits for a table', async () => {
  const [{ database, pending }, other] = [await restore(OLD_RELEASE), await restore(OLD_RELEASE)]
  const release = await holdLock({ database }, 'select pg_advisory_xact_lock(7433001)')
  const migrating = migrate(database.url, 0)
  await expect.poll(() => lockWaiters({ database })).toHaveLength(1)

  await holdLock(other, 'select from todos')
  await expect(migrate(other.database.url, 0)).rejects.toThrow(/held a lock/)
  await release()
  expect(await migrating).toEqual(pending)
})

const TABLES = `
  select relid, relname as name, pg_relation_filenode(relid) as file, seq_scan + coalesce(idx_scan, 0) as scans,
    n_tup_upd + n_tup_del as writes, exists (select from pg_locks where pid = pg_backend_pid() and relation = relid
      and mode in ('ShareLock', 'ShareRowExclusiveLock', 'ExclusiveLock', 'AccessExclusiveLock')) as "isLocked"
  from pg_stat_xact_user_tables order by relname`

/**
 * The work that grows with an existing table and that these migrations do while writes are blocked, by a table's lock or
 * by those of changed rows. They share a transaction, as in `migrate`, so each holds the locks of those before it.
 */
async function slowWorkOf(client, migrations) {
  const found = []
  await client.query('begin')
  let { rows: before } = await client.query(TABLES)
  let isBlocking = false
  for (const { name, text } of migrations) {
    await client.query(text)
    const after = (await client.query(TABLES)).rows.filter((now) =>
      before.some(({ relid }) => relid === now.relid),
    )
    const changed = (key) =>
      after.filter((now) => now[key] !== before.find(({ relid }) => relid === now.relid)[key])
    isBlocking ||= after.some(({ isLocked }) => isLocked) || changed('writes').length > 0
    for (const table of changed('file')) found.push(`${name} rewrites ${table.name}`)
    if (isBlocking) for (const table of changed('scans')) found.push(`${name} scans ${table.name}`)
    before = after
  }
  await client.query('rollback')
  return found
}

test('no migration after 018 rewrites or scans a table while it blocks writes', async () => {
  const { client, pending } = await restore(RELEASE)
  expect(pending).toEqual(FILES.filter((name) => name > '019'))
  // An upgrade may start from any version, to which the tables of earlier migrations are existing ones.
  for (const [index, name] of pending.entries()) {
    expect(await slowWorkOf(client, pending.slice(index).map(read))).toEqual([])
    await client.query(read(name).text)
  }
})

test('that check finds the rewrite in 017', async () => {
  const { client, pending } = await restore(OLD_RELEASE)
  for (const name of pending.filter((name) => name < '017')) await client.query(read(name).text)
  expect(await slowWorkOf(client, [read('017_stored_json.sql')])).toContain(
    '017_stored_json.sql rewrites todos',
  )
})

test('that check finds scans, and passes changes to the catalogue alone', async () => {
  const { client } = await restore(RELEASE)
  const check = (...texts) =>
    slowWorkOf(
      client,
      texts.map((text, index) => ({ name: index, text })),
    )
  const [add, count] = [
    `alter table todos add column later text not null default ''`,
    'select count(*) from todos',
  ]

  expect(await check('create index on todos (title)')).toEqual(['0 scans todos'])
  expect(await check(`alter table todos add check (title <> '')`)).toEqual(['0 scans todos'])
  expect(await check('update todos set notes = title')).toContain('0 scans todos')
  expect(await check(add, count)).toEqual(['1 scans todos'])
  expect(await check(count, add)).toEqual([])
  expect(await check('create table later (id uuid references todos); create index on later (id)')).toEqual([])
})
