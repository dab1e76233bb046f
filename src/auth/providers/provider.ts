import type { Clock } from '../../platform/clock.ts'
import type { Fetch } from '../../platform/http/client.ts'
import type { Logger } from '../../platform/logger.ts'
import { introspectionCall } from '../introspection/call.ts'
import { createIntrospector, type Introspector } from '../introspection/introspector.ts'
import { discoveredKeys } from '../keys/discovery.ts'
import { fetchJson } from '../keys/fetch-json.ts'
import type { KeySet } from '../keys/key-set.ts'
import { createKeyStore } from '../keys/key-store.ts'
import { secretKeys } from '../keys/secret.ts'
import { type KeySource, PUBLIC_KEY_ALGORITHMS } from '../keys/source.ts'

/** The provider that the environment describes. Its users' ids have no prefix. */
export const DEFAULT_PROVIDER = 'default'

export const MAX_CLOCK_TOLERANCE_SECONDS = 3600

/** One identity provider: where its keys come from, and the rules that its tokens must meet. */
export interface ProviderSettings {
  name: string
  /** How the operator spells a setting of this provider, for advice. */
  label(key: string): string
  /** The current secret, then the previous one. */
  secrets: Uint8Array[]
  secretEncoding: 'utf8' | 'base64'
  /** The secrets decoded with the other encoding. Used only to explain a refusal, never to accept a token. */
  otherEncodingSecrets: Uint8Array[]
  publicKeys?: KeySet
  jwksUrl?: string
  discoveryIssuer?: string
  /** Where this server reads the metadata, if not at the issuer. */
  discoveryUrl?: string
  /** Undefined accepts any. */
  issuers?: string[]
  /** Undefined accepts any. */
  audiences?: string[]
  audienceClaim: string
  subjectClaim: string
  requiredClaims: Record<string, unknown>
  scopeClaims?: string[]
  /** For the default provider: the user id prefixes of the other providers. */
  otherPrefixes?: string[]
  readScopes: string[]
  writeScopes: string[]
  clockToleranceSeconds: number
  jwksRefreshSeconds: number
  jwksMaxStaleSeconds: number
  /** In lower case. */
  tokenHeader: string
  dpop: 'allowed' | 'required' | 'off'
  /** Where a client's certificate is found: `tls`, or a header's name in lower case. The same for every provider. */
  clientCert?: string
  tokenProfile: 'any' | 'rfc9068'
  /** An address, or `discover`. */
  introspectionUrl?: string
  introspectionCacheSeconds: number
  clientId?: string
  clientSecret?: string
  clientAuth?: 'basic' | 'post'
  /** Overrides the scopes that the web page's sign-in requests. */
  signInScopes?: string[]
  audienceParameter?: 'resource' | 'audience' | 'none'
}

export interface Provider extends ProviderSettings {
  /** Each source verifies only its own family of algorithms. */
  sources: KeySource[]
  introspector?: Introspector
}

export interface ProviderServices {
  clock: Clock
  logger: Logger
  fetch: Fetch
}

/** Starts fetching the provider's keys, if it publishes any. */
export function createProvider(settings: ProviderSettings, services: ProviderServices): Provider {
  const { name, secrets, publicKeys, jwksRefreshSeconds, jwksMaxStaleSeconds } = settings
  const sources: KeySource[] = []
  if (secrets.length > 0) sources.push(secretKeys(secrets))
  if (publicKeys)
    sources.push({
      algorithms: PUBLIC_KEY_ALGORITHMS,
      find: publicKeys.find,
      whySkipped: publicKeys.whySkipped,
      state: () => 'ok',
    })

  const load = keyLoader(settings, services)
  if (load) {
    const [refreshMs, maxStaleMs] = [jwksRefreshSeconds * 1000, jwksMaxStaleSeconds * 1000]
    sources.push(
      createKeyStore({
        ...services,
        provider: name,
        load,
        refreshMs,
        maxStaleMs,
      }),
    )
  }
  const introspector = settings.introspectionUrl
    ? createIntrospector(
        introspectionCall(settings, services.fetch),
        settings.introspectionCacheSeconds,
        services.clock,
      )
    : undefined
  return { ...settings, sources, introspector }
}

export function closeProviders(providers: Provider[]): void {
  for (const source of providers.flatMap(({ sources }) => sources)) source.close?.()
}

/** How to fetch the provider's key set, if it publishes one. */
export function keyLoader(
  { jwksUrl, discoveryIssuer, discoveryUrl, label }: ProviderSettings,
  { fetch, logger }: Omit<ProviderServices, 'clock'>,
) {
  if (jwksUrl) return (signal: AbortSignal) => fetchJson(fetch, jwksUrl, signal)
  return discoveryIssuer
    ? discoveredKeys({ issuer: discoveryIssuer, url: discoveryUrl, setting: label('issuer'), fetch }, logger)
    : undefined
}

/** The setting that decides which public keys are trusted. */
export function keySetting({ jwksUrl, discoveryUrl, publicKeys, label }: ProviderSettings): string {
  if (publicKeys) return label('publicKeyFile')
  return label(jwksUrl ? 'jwksUrl' : discoveryUrl ? 'discoveryUrl' : 'issuer')
}

/** Why a fetch failed, with advice on reaching the provider unless the reason names its own fix. */
export function withAdvice(settings: ProviderSettings, reason: string): string {
  if (reason.endsWith(settings.label('issuer'))) return `${reason}.`
  const elsewhere =
    settings.jwksUrl || settings.discoveryUrl
      ? ''
      : ` If the provider has another address from here, set ${settings.label('discoveryUrl')}.`
  return `${reason}. Check ${keySetting(settings)}.${elsewhere} Behind a proxy set HTTPS_PROXY; for a private CA set NODE_EXTRA_CA_CERTS.`
}
