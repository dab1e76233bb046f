import { randomBytes } from 'node:crypto'
import { readdirSync } from 'node:fs'
import { expect, inject, onTestFinished, test } from 'vitest'
import { migrate } from '../../../src/platform/database/migrate.ts'
import { createTestDatabase, query } from '../../support/database.ts'
import { runCli } from '../../support/process.ts'
import { startServer, WITH_WORKER } from '../../support/server.ts'

const FILES = readdirSync('db')
  .filter((name) => name.endsWith('.sql'))
  .sort()

async function emptyDatabase(options = '') {
  const database = await createTestDatabase(options)
  onTestFinished(async () => void (await database.drop()))
  return database
}

test('parallel runs apply each migration once', async () => {
  const { url } = await emptyDatabase()
  const runs = await Promise.all(Array.from({ length: 8 }, () => migrate(url)))
  expect(runs.flat()).toEqual(FILES)
})

test('the command says what it applied, and needs no keys even in production', async () => {
  const env = { DATABASE_URL: (await emptyDatabase()).url, NODE_ENV: 'production' }
  const stdout = FILES.map((name) => `Applied ${name}\n`).join('')
  expect(await runCli(['migrate'], { env })).toMatchObject({ code: 0, stdout, stderr: '' })
  expect(await runCli(['migrate'], { env })).toMatchObject({
    code: 0,
    stdout: 'The database is up to date.\n',
  })
})

test('a database that a newer version migrated is refused', async () => {
  const database = await emptyDatabase()
  await migrate(database.url)
  await database.query(`insert into migrations (name) values ('999_future.sql')`)
  await expect(migrate(database.url)).rejects.toThrow(/999_future\.sql.*run a newer Sidetracked/)
})

test('a database that is not UTF-8 is refused', async () => {
  const { url } = await emptyDatabase(`encoding 'LATIN1' locale 'C' template template0`)
  await expect(migrate(url)).rejects.toThrow(/encoding is LATIN1.*UTF8/)
})

test('a migration that fails takes the earlier ones back with it', async () => {
  const database = await emptyDatabase()
  await database.query('create table todos ()')
  await expect(migrate(database.url)).rejects.toThrow(/Cannot migrate.*"todos" already exists/)
  const tables = await database.query(`select tablename from pg_tables where schemaname = 'public'`)
  expect(tables).toEqual([{ tablename: 'todos' }])
})

test('an ordinary role migrates and serves, once it may create tables', async () => {
  const username = `sidetracked_role_${randomBytes(6).toString('hex')}`
  const password = randomBytes(12).toString('hex')
  await query(inject('adminUrl'), `create role ${username} login password '${password}'`)
  onTestFinished(async () => void (await query(inject('adminUrl'), `drop role ${username}`)))
  const database = await emptyDatabase()
  const url = Object.assign(new URL(database.url), { username, password }).href

  await expect(migrate(url)).rejects.toThrow(/permission denied for schema public/)
  await database.query(`grant create on schema public to ${username}`)
  await expect(startServer({ DATABASE_URL: url }, { database })).rejects.toThrow(
    /create schema pgboss authorization/,
  )
  await database.query(`create schema pgboss authorization ${username}`)
  const user = await (await startServer({ DATABASE_URL: url, ...WITH_WORKER }, { database })).user()
  expect(await user.addTodo({ title: 'Plain' })).toMatchObject({ title: 'Plain' })
})
