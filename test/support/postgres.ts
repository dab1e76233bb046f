import { randomBytes } from 'node:crypto'
import pg from 'pg'

export async function query(url, text, values = []) {
  const client = new pg.Client(url)
  await client.connect()
  try {
    return (await client.query(text, values)).rows
  } finally {
    await client.end()
  }
}

export async function createDatabaseOn(adminUrl, options, prefix) {
  const name = `${prefix}_${randomBytes(6).toString('hex')}`
  await query(adminUrl, `create database ${name} ${options}`)
  const url = Object.assign(new URL(adminUrl), { pathname: `/${name}` }).href
  // One connection serves a test's polls, since opening one costs more than most queries.
  const pool = new pg.Pool({ connectionString: url, allowExitOnIdle: true }).on('error', () => {})
  return {
    name,
    url,
    query: async (text, values = []) => (await pool.query(text, values)).rows,
    async drop() {
      if (!pool.ending) await pool.end()
      await query(adminUrl, `drop database ${name} with (force)`)
    },
  }
}
