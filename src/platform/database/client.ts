import pg from 'pg'

const CONNECT_TIMEOUT_MS = 10_000

/** A connection outside the pool, for work that may take longer than any request is allowed to. */
export async function connectClient(url: string): Promise<pg.Client> {
  const client = new pg.Client({ connectionString: url, connectionTimeoutMillis: CONNECT_TIMEOUT_MS })
  // A lost connection fails its next query; without a listener it would end the process.
  await client.on('error', () => {}).connect()
  return client
}
