import type { MiddlewareHandler } from 'hono'
import { systemClock } from '../platform/clock.ts'
import { SetupError } from '../platform/errors.ts'
import { createFetch, type ProxySettings } from '../platform/http/client.ts'
import { publicUrl } from '../platform/http/settings.ts'
import { type Logger, silentLogger } from '../platform/logger.ts'
import { createReader, type Report } from '../platform/settings/reader.ts'
import { ranges } from '../platform/settings/values.ts'
import { readClientCert } from './binding/certificate.ts'
import { createProver } from './binding/possession.ts'
import { proofsInMemory } from './binding/used-proofs.ts'
import { createVerifier } from './checks/verifier.ts'
import { authenticate, guard, identifyBy, requireOwnPath, requireScope } from './middleware.ts'
import { closeProviders, createProvider, DEFAULT_PROVIDER } from './providers/provider.ts'
import { hasKeySource, readProvider } from './providers/settings.ts'
import type { AuthEnv, Principal } from './tokens/principal.ts'

export type { AuthEnv, Logger, Principal }

/** The server's provider settings, in camelCase. */
export interface AuthOptions {
  secret?: string
  secretFile?: string
  previousSecret?: string
  previousSecretFile?: string
  secretEncoding?: 'utf8' | 'base64'
  /** The key set's address, `discover` to find it beside a secret, or `none`. */
  jwksUrl?: string
  discoveryUrl?: string
  publicKeyFile?: string
  issuer?: string | string[]
  audience?: string | string[]
  audienceClaim?: string
  subjectClaim?: string
  requiredClaims?: Record<string, unknown>
  scopeClaims?: string | string[]
  readScope?: string
  writeScope?: string
  clockTolerance?: number
  jwksRefresh?: number
  jwksMaxStale?: number
  tokenHeader?: string
  dpop?: 'allowed' | 'required' | 'off'
  tokenProfile?: 'any' | 'rfc9068'
  introspectionUrl?: string
  introspectionCache?: number
  clientId?: string
  clientSecret?: string
  clientSecretFile?: string
  clientAuth?: 'basic' | 'post'
  /** `tls`, or the header in which one of `trustedProxies` passes a client's certificate. */
  clientCert?: string
  trustedProxies?: string | string[]
  /** The address that clients use, for DPoP behind a proxy. */
  publicUrl?: string
  /** How to reach the provider, if not directly. */
  proxy?: ProxySettings
  /** Accepts a secret under 32 bytes. For local use only. */
  allowShortSecret?: boolean
  /** Receives warnings, and the cause of each refusal. */
  logger?: Logger
}

/** Hono middleware that sets `c.var.principal`, or answers with problem details. */
export function auth(options: AuthOptions): MiddlewareHandler<AuthEnv> & { close(): void } {
  const { logger = silentLogger, allowShortSecret = false, proxy = {}, ...settings } = options
  const report: Report = { faults: [], warnings: [] }
  const reader = createReader(settings, report)
  const providerSettings = readProvider(DEFAULT_PROVIDER, reader, allowShortSecret)
  const site = {
    clientCert: readClientCert(reader),
    trustedProxies: reader.read('trustedProxies', ranges),
    publicUrl: reader.read('publicUrl', publicUrl),
  }
  if (!hasKeySource(reader)) reader.fault('secret', 'set this or another source of keys')
  for (const name of reader.unread()) reader.fault(name, 'is not an option; check its spelling')
  if (report.faults.length > 0) throw new SetupError(['Fix these options:', ...report.faults].join('\n  '))
  for (const warning of report.warnings) logger.warn({}, warning)

  const provider = createProvider(
    { ...providerSettings, clientCert: site.clientCert },
    { clock: systemClock, logger, fetch: createFetch(proxy) },
  )
  const verifier = createVerifier([provider], systemClock)

  const middleware = guard(
    [
      authenticate(identifyBy(verifier, createProver(site, proofsInMemory(), systemClock))),
      requireScope(verifier),
    ],
    ({ code, options }) => logger.info({ code, ...options.diagnosis }, 'token refused'),
  )
  return Object.assign(middleware, { close: () => closeProviders([provider]) })
}

/** After `auth`, admits only the user whom the path's `:id` names, or `me`. */
export const ownerOnly = (): MiddlewareHandler<AuthEnv> => guard([requireOwnPath()])
