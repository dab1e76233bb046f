// Which tables are ours, in a database that other applications may share.

import { readdir, readFile } from 'node:fs/promises'

const FOLDER = new URL('../../../db/', import.meta.url)
const CREATE_TABLE = /^\s*create (?:unlogged )?table (?:if not exists )?(\w+)/gim

export const QUEUE_SCHEMA = 'pgboss'

export const knownMigrations = async () =>
  (await readdir(FOLDER)).filter((name) => name.endsWith('.sql')).sort()

export const readMigration = (name: string) => readFile(new URL(name, FOLDER), 'utf8')

/** The tables that exist once all but the `pending` migrations are applied, without the queue's. */
export async function ownTables(pending: string[] = []): Promise<string[]> {
  const applied = (await knownMigrations()).filter((name) => !pending.includes(name))
  const statements = (await Promise.all(applied.map(readMigration))).join('\n')
  return ['migrations', ...[...statements.matchAll(CREATE_TABLE)].flatMap(([, name]) => name ?? [])]
}
