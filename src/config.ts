import { resolve } from 'node:path'
import { localSecret } from './auth/providers/local-secret.ts'
import { DEFAULT_PROVIDER } from './auth/providers/provider.ts'
import { readProvidersFile } from './auth/providers/providers-file.ts'
import { hasKeySource, readProvider } from './auth/providers/settings.ts'
import { isLoopback } from './platform/address.ts'
import { SetupError } from './platform/errors.ts'
import { readProxy } from './platform/http/proxy.ts'
import { defaultDataDir } from './platform/settings/default-data-dir.ts'
import { createReader, type Environment, type Reader, type Report } from './platform/settings/reader.ts'
import { flag, integer, listOf, oneOf, text, webAddress } from './platform/settings/values.ts'
import { ranges, readServing } from './server/settings.ts'

export type Config = ReturnType<typeof loadConfig>

/** Settings that would seem to hold for every provider, but belong to the default one. */
const RULES = [
  'audience',
  'audienceClaim',
  'subjectClaim',
  'requiredClaims',
  'readScope',
  'writeScope',
  'tokenHeader',
  'clockTolerance',
  'clientId',
  'jwksRefresh',
  'jwksMaxStale',
]

const UNPREFIXED = /^(host|port|nodeEnv|logLevel|(database|redis)Url(File)?)$/

/** `jwksUrl` is read from SIDETRACKED_JWKS_URL; the few conventional names have no prefix. */
function variableName(key: string): string {
  const name = key.replace(/[A-Z]/g, '_$&').toUpperCase()
  return UNPREFIXED.test(key) ? name : `SIDETRACKED_${name}`
}

const databaseUrl = text.regex(
  /^postgres(ql)?:\/\//,
  'must look like postgres://user:password@host:5432/name',
)

const redisUrl = text.refine(
  (url) => /^rediss?:$/.test(URL.parse(url)?.protocol ?? ''),
  'must look like redis://host:6379',
)

const publicUrl = webAddress
  .refine((url) => !/[?#]/.test(url), 'must have no query or fragment')
  .transform((url) => new URL(url).href.replace(/\/+$/, ''))

const corsOrigin = text
  .transform((origin) => origin.replace(/\/$/, '').toLowerCase())
  .refine(
    (origin) => /^(\*|[a-z][a-z\d+.-]*:\/\/[^/*\s]+)$/.test(origin),
    'must be * or origins with no path, such as https://app.example.com',
  )

/**
 * Turns environment variables into one validated value, or throws a `SetupError` that lists every fault.
 * `needsKeys: false` is for commands that verify no token.
 */
export function loadConfig(env: Environment, { needsKeys = true } = {}) {
  const report: Report = { faults: [], warnings: [] }
  const reader = createReader(env, report, { spell: variableName })

  const host = reader.read('host', text) ?? '127.0.0.1'
  // `set NODE_ENV=production && …` on Windows keeps the space.
  const isLocal = isLoopback(host) && reader.read('nodeEnv', text)?.trim().toLowerCase() !== 'production'
  const provider = readProvider(DEFAULT_PROVIDER, reader, isLocal)
  const further = readProvidersFile(reader, report, isLocal)
  const hasOnlyFurther = reader.has('providersFile') && !hasKeySource(reader)
  const lacksKeys = needsKeys && !hasOnlyFurther && !hasKeySource(reader)
  if (lacksKeys && !isLocal) {
    reader.fault(
      'secret',
      'set this, SIDETRACKED_ISSUER or SIDETRACKED_JWKS_URL; only a local server makes its own secret',
    )
  }
  for (const rule of hasOnlyFurther ? RULES.filter((key) => reader.has(key)) : []) {
    reader.fault(
      rule,
      'does not apply to the providers of SIDETRACKED_PROVIDERS_FILE; set it there, for each',
    )
  }

  const config = {
    host,
    isLocal,
    providers: hasOnlyFurther ? further : [provider, ...further],
    proxy: readProxy(env, report),
    revocationDays: reader.read('revocationDays', integer(1, 36_500)) ?? 365,
    revocationMaxStaleSeconds: reader.read('revocationMaxStale', integer(1, 86_400)) ?? 10,
    ...readServing(reader, host),
    databaseUrl: reader.readSecret('databaseUrl', databaseUrl),
    pool: {
      size: reader.read('poolSize', integer(1, 1000)) ?? 10,
      queue: reader.read('poolQueue', integer(1, 100_000)) ?? 512,
      statementTimeoutSeconds: reader.read('statementTimeout', integer(1, 3600)) ?? 10,
      isBehindPooler: reader.read('pgbouncer', flag) ?? false,
    },
    rateLimit: reader.read('rateLimit', integer(0, 1e9)) ?? 6000,
    redisUrl: reader.readSecret('redisUrl', redisUrl),
    dataDir: resolve(reader.read('dataDir', text) ?? defaultDataDir(env)),
    publicUrl: reader.read('publicUrl', publicUrl),
    corsOrigins: reader.read('corsOrigins', listOf(corsOrigin)) ?? ['*'],
    web: reader.read('web', flag) ?? true,
    workQueue: reader.read('workQueue', flag) ?? true,
    webhookAllow: reader.read('webhookAllow', ranges),
    maxTodos: reader.read('maxTodos', integer(1, 10_000_000)) ?? 100_000,
    maxImportMib: reader.read('maxImportMib', integer(1, 16_384)) ?? 256,
    logLevel:
      reader.read('logLevel', oneOf(['trace', 'debug', 'info', 'warn', 'error', 'fatal', 'silent'])) ??
      'info',
    warnings: report.warnings,
  }
  warnOfUnknownNames(reader, report)

  if (report.faults.length > 0) throw new SetupError(['Fix these settings:', ...report.faults].join('\n  '))
  if (lacksKeys) provider.secrets.push(localSecret(config.dataDir))
  return config
}

function warnOfUnknownNames(reader: Reader, report: Report): void {
  for (const name of reader.unread()) {
    if (name.startsWith('SIDETRACKED_')) report.warnings.push(`${name}: is not a setting; check its spelling`)
  }
}
