import { sql } from 'kysely'
import { createKeySet, type KeySet } from '../../auth/keys/key-set.ts'
import { FETCH_TIMEOUT_MS } from '../../auth/keys/key-store.ts'
import { keyLoader, keySetting, withAdvice } from '../../auth/providers/provider.ts'
import type { ProviderSettings } from '../../auth/providers/settings.ts'
import type { Config } from '../../config.ts'
import { withDatabase } from '../../platform/database/locate.ts'
import { pendingMigrations } from '../../platform/database/migrate.ts'
import { reasonOf, SetupError } from '../../platform/errors.ts'
import { createFetch, type Fetch } from '../../platform/http/client.ts'
import { silentLogger } from '../../platform/logger.ts'
import { quote } from '../../platform/text.ts'
import type { Observation } from './observation.ts'
import { examinePort } from './port.ts'
import { examineSignIn } from './sign-in.ts'
import { examineTokenKinds } from './token-kinds.ts'

/** Looks at the settings, the port, the database, each provider's keys and the sign-in. It applies no migration and shows no secret. */
export async function examineSetUp(config: Config): Promise<Observation[]> {
  const fetch = createFetch(config.proxy)
  const mode = config.isLocal ? 'local mode' : 'production mode'
  const found = await Promise.all([
    examinePort(config),
    examineDatabase(config),
    ...config.providers.map((provider) => examineProvider(provider, fetch)),
    examineTokenKinds(config, fetch),
    examineSignIn(config, fetch),
  ])
  return [
    { level: 'ok', subject: 'settings', text: `${mode}, on ${config.host} port ${config.port}` },
    ...config.warnings.map((text): Observation => ({ level: 'warn', subject: 'settings', text })),
    ...found.flat(),
  ]
}

async function examineDatabase(config: Config): Promise<Observation> {
  const subject = 'database'
  try {
    const text = await withDatabase(config, silentLogger, async (db, url) => {
      const pending = await pendingMigrations(url)
      const { rows } = await sql<{ version: string; name: string }>`
        select current_setting('server_version') as version, current_database() as name`.execute(db)
      const where = config.databaseUrl ? `database ${quote(rows[0]?.name)}` : `embedded in ${config.dataDir}`
      const state = pending.length > 0 ? `the next start applies ${pending.length} migrations` : 'up to date'
      return `PostgreSQL ${rows[0]?.version}, ${where}; ${state}`
    })
    return { level: 'ok', subject, text }
  } catch (error) {
    return { level: 'FAIL', subject, text: error instanceof SetupError ? error.message : reasonOf(error) }
  }
}

const accepted = (name: string, values?: string[]) =>
  values ? `the ${name} ${values.map((value) => quote(value)).join(' or ')}` : `any ${name}`

async function examineProvider(provider: ProviderSettings, fetch: Fetch): Promise<Observation[]> {
  const { name, secrets, publicKeys, issuers, audiences, audienceClaim, clockToleranceSeconds, label } =
    provider
  const found: Observation[] = []
  const note = (level: Observation['level'], text: string) =>
    void found.push({ level, subject: `provider ${name}`, text })

  function noteKeys({ keys }: KeySet): void {
    const list = keys
      .map(({ kty, kid }) => `${kty} ${kid === undefined ? 'with no id' : quote(kid)}`)
      .join(', ')
    if (list) note('ok', `public keys: ${list}`)
    else
      note(
        secrets.length > 0 ? 'warn' : 'FAIL',
        `the key set holds no usable signing key. Check ${keySetting(provider)}.`,
      )
  }

  note(
    'ok',
    `accepts ${accepted('issuer', issuers)} and ${accepted('audience', audiences)} in ${quote(audienceClaim)}`,
  )
  for (const [index, secret] of secrets.entries()) {
    note(
      'ok',
      `${index === 0 ? 'secret' : 'previous secret'} ******** (${secret.length} bytes, read as ${provider.secretEncoding})`,
    )
  }
  if (publicKeys) noteKeys(publicKeys)

  let skewSeconds = 0
  const load = keyLoader(provider, {
    logger: { ...silentLogger, warn: (_, message) => note('warn', message) },
    async fetch(url, init) {
      const response = await fetch(url, init)
      const sentAt =
        Date.parse(response.headers.get('date') ?? '') + Number(response.headers.get('age')) * 1000
      skewSeconds = Math.round((sentAt - Date.now()) / 1000)
      return response
    },
  })
  try {
    if (load) noteKeys(createKeySet(await load(AbortSignal.timeout(FETCH_TIMEOUT_MS))))
  } catch (error) {
    note('FAIL', `cannot fetch the keys: ${withAdvice(provider, reasonOf(error))}`)
  }
  // The Date header counts whole seconds.
  if (Math.abs(skewSeconds) > clockToleranceSeconds + 1) {
    const skew = `${Math.abs(skewSeconds)} seconds ${skewSeconds > 0 ? 'ahead of' : 'behind'}`
    note(
      'warn',
      `clock skew: the provider's clock is ${skew} ours. Set it right, or raise ${label('clockTolerance')}.`,
    )
  }
  return found
}
