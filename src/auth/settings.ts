import type { Reader, Report } from '../platform/settings/reader.ts'
import { integer, text } from '../platform/settings/values.ts'
import { readClientCert } from './binding/certificate.ts'
import { DEFAULT_PROVIDER } from './providers/provider.ts'
import { readProvidersFile } from './providers/providers-file.ts'
import { hasKeySource, type ProviderSettings, readProvider } from './providers/settings.ts'

/** Settings that look global, but apply only to the default provider. */
const RULES = [
  'audience',
  'audienceClaim',
  'subjectClaim',
  'requiredClaims',
  'scopeClaims',
  'readScope',
  'writeScope',
  'tokenHeader',
  'clockTolerance',
  'dpop',
  'tokenProfile',
  'introspectionCache',
  'clientId',
  'clientAuth',
  'jwksRefresh',
  'jwksMaxStale',
]

const redisUrl = text.refine(
  (url) => /^rediss?:$/.test(URL.parse(url)?.protocol ?? ''),
  'must look like redis://host:6379',
)

/** The providers, revocation and the rate limit. `keyless` is the provider that needs a secret made for it, if any. */
export function readAuth(
  reader: Reader,
  report: Report,
  { isLocal, needsKeys }: { isLocal: boolean; needsKeys: boolean },
) {
  const provider: ProviderSettings = readProvider(DEFAULT_PROVIDER, reader, isLocal)
  const others = readProvidersFile(reader, report, isLocal)
  provider.otherPrefixes = others.map(({ name }) => `${name}:`)
  const hasOnlyOthers = reader.has('providersFile') && !hasKeySource(reader)
  const lacksKeys = needsKeys && !hasOnlyOthers && !hasKeySource(reader)
  if (lacksKeys && !isLocal) {
    reader.fault(
      'secret',
      'set this, SIDETRACKED_ISSUER or SIDETRACKED_JWKS_URL; only a local server makes its own secret',
    )
  }
  for (const rule of hasOnlyOthers ? RULES.filter((key) => reader.has(key)) : []) {
    reader.fault(
      rule,
      'does not apply to the providers of SIDETRACKED_PROVIDERS_FILE; set it there, for each',
    )
  }

  const providers = hasOnlyOthers ? others : [provider, ...others]
  refuseSharedIntrospection(providers, report)
  const clientCert = readClientCert(reader)
  if (clientCert === 'tls' && !reader.has('tlsCertFile'))
    reader.fault(
      'clientCert',
      `tls needs ${reader.label('tlsCertFile')}; behind a proxy that ends TLS, name its header instead`,
    )

  const settings = {
    providers: providers.map((one) => ({ ...one, clientCert })),
    clientCert,
    revocationDays: reader.read('revocationDays', integer(1, 36_500)) ?? 365,
    revocationMaxStaleSeconds: reader.read('revocationMaxStale', integer(1, 86_400)) ?? 10,
    rateLimit: reader.read('rateLimit', integer(0, 1e9)) ?? 6000,
    redisUrl: reader.readSecret('redisUrl', redisUrl),
  }
  return { settings, keyless: lacksKeys ? provider : undefined }
}

/** An opaque token names no issuer, so only the request header that carries it can select the provider. */
function refuseSharedIntrospection(providers: ProviderSettings[], report: Report): void {
  const introspecting = providers.filter(({ introspectionUrl }) => introspectionUrl)
  for (const provider of introspecting) {
    const first = introspecting.find(({ tokenHeader }) => tokenHeader === provider.tokenHeader)
    const other = providers.find((one) => !one.introspectionUrl && one.tokenHeader === provider.tokenHeader)
    if (other)
      report.warnings.push(
        `${provider.label('introspectionUrl')}: this provider shares its header with "${other.name}", and is shown whatever that one's clients send in place of a JWT`,
      )
    if (!first || first === provider) continue
    report.faults.push(
      `${provider.label('introspectionUrl')}: the provider "${first.name}" introspects too, so one would be sent the other's tokens; have one issue JWTs, or set ${provider.label('tokenHeader')}`,
    )
  }
}
