import * as oidc from 'openid-client'
import type { Clock } from '../../platform/clock.ts'
import { Problem, reasonOf } from '../../platform/errors.ts'
import type { Fetch } from '../../platform/http/client.ts'
import { quote } from '../../platform/text.ts'
import { discover } from '../keys/discovery.ts'
import type { ProviderSettings } from '../providers/provider.ts'
import { asSubject } from '../tokens/subject.ts'
import { deriveText } from './secret.ts'
import type { Grant } from './store.ts'

const TIMEOUT_SECONDS = 5
const METADATA_MS = 3_600_000
const OPTIONAL_SCOPES = ['profile', 'email', 'offline_access']

export type SignInProvider = ProviderSettings & { clientId: string; issuers: [string, ...string[]] }

export type OidcClient = ReturnType<typeof createOidcClient>

/** The authorization code flow with PKCE. State, nonce and verifier all derive from the browser's own secret. */
export function createOidcClient(provider: SignInProvider, fetch: Fetch, clock: Clock) {
  const { clientId, clientSecret, audiences, label } = provider
  const [issuer] = provider.issuers
  // Entra refuses "resource", takes the audience from the scopes, and needs no prompt for a refresh token.
  const isEntra = new URL(issuer).hostname === 'login.microsoftonline.com'
  const target = audienceParameters(provider, isEntra)
  const resource: Record<string, string> = target.resource ? { resource: target.resource } : {}
  let cached: { configuration: Promise<oidc.Configuration>; until: number } | undefined

  async function configure(): Promise<oidc.Configuration> {
    const metadata = await discover(
      { issuer, setting: label('issuer'), fetch },
      AbortSignal.timeout(TIMEOUT_SECONDS * 1000),
    )
    const methods = metadata.token_endpoint_auth_methods_supported
    const withSecret =
      Array.isArray(methods) && !methods.includes('client_secret_basic')
        ? oidc.ClientSecretPost
        : oidc.ClientSecretBasic
    const client = { [oidc.clockTolerance]: provider.clockToleranceSeconds }
    const configuration = new oidc.Configuration(
      metadata as oidc.ServerMetadata,
      clientId,
      client,
      clientSecret ? withSecret(clientSecret) : oidc.None(),
    )
    configuration[oidc.customFetch] = (url, init) => fetch(url, init as RequestInit)
    configuration.timeout = TIMEOUT_SECONDS
    if (issuer.startsWith('http:')) oidc.allowInsecureRequests(configuration)
    return configuration
  }

  function configuration(): Promise<oidc.Configuration> {
    if (!cached || cached.until < clock.now())
      cached = { configuration: configure(), until: clock.now() + METADATA_MS }
    return cached.configuration.catch((error) => {
      cached = undefined
      throw unreachable(error)
    })
  }

  /** Where a provider's access tokens are opaque and the audience is the client, the ID token is the one to use. */
  function grantOf({ access_token, id_token, refresh_token }: oidc.TokenEndpointResponse): Grant {
    const usesIdToken = access_token.split('.').length !== 3 && audiences?.includes(clientId)
    return { token: (usesIdToken && id_token) || access_token, refreshToken: refresh_token }
  }

  return {
    provider: provider.name,

    async authorizationUrl(secret: string, redirectUri: string): Promise<string> {
      const config = await configuration()
      const supported = config.serverMetadata().scopes_supported ?? OPTIONAL_SCOPES
      const scopes = provider.signInScopes ?? [
        ...OPTIONAL_SCOPES.filter((scope) => supported.includes(scope)),
        ...provider.readScopes,
        ...provider.writeScopes,
      ]
      return oidc.buildAuthorizationUrl(config, {
        ...target,
        // OpenID Connect Core section 11: offline access needs consent.
        ...(scopes.includes('offline_access') && !isEntra && { prompt: 'consent' }),
        scope: [...new Set(['openid', ...scopes])].join(' '),
        redirect_uri: redirectUri,
        state: deriveText(secret, 'state'),
        nonce: deriveText(secret, 'nonce'),
        code_challenge: await oidc.calculatePKCECodeChallenge(deriveText(secret, 'verifier')),
        code_challenge_method: 'S256',
      }).href
    },

    async redeem(secret: string, callback: URL): Promise<Grant> {
      const checks = {
        expectedState: deriveText(secret, 'state'),
        expectedNonce: deriveText(secret, 'nonce'),
        pkceCodeVerifier: deriveText(secret, 'verifier'),
      }
      const tokens = await oidc
        .authorizationCodeGrant(await configuration(), callback, checks, resource)
        .catch((error) => {
          throw isOutage(error)
            ? unreachable(error)
            : new Problem('bad_request', `The sign-in failed (${describe(error)}). Start it again.`, {
                diagnosis: { reason: describe(error) },
              })
        })
      const { sub = '', sid, name } = tokens.claims() ?? ({} as Partial<oidc.IDToken>)
      return { ...grantOf(tokens), identity: { sub, sid: asSubject(sid), name: asSubject(name) } }
    },

    /** Resolves with nothing when the provider has ended the grant. */
    async refresh(refreshToken: string): Promise<Grant | undefined> {
      const config = await configuration()
      try {
        const grant = grantOf(await oidc.refreshTokenGrant(config, refreshToken, resource))
        return { ...grant, refreshToken: grant.refreshToken ?? refreshToken }
      } catch (error) {
        if (error instanceof oidc.ResponseBodyError && error.error === 'invalid_grant') return undefined
        throw unreachable(error)
      }
    },

    async revoke(refreshToken: string): Promise<void> {
      await oidc.tokenRevocation(await configuration(), refreshToken)
    },
  }
}

/** Providers name the audience by "resource" (RFC 8707) or by "audience", and ignore the one that they do not know. */
function audienceParameters(
  { audiences, audienceClaim, audienceParameter, clientId }: SignInProvider,
  isEntra: boolean,
): Record<string, string> {
  const audience = audiences?.[0]
  if (!audience || audienceParameter === 'none') return {}
  if (audienceParameter) return { [audienceParameter]: audience }
  if (isEntra || audienceClaim !== 'aud' || audience === clientId) return {}
  return URL.canParse(audience) ? { audience, resource: audience } : { audience }
}

/** Only the message and the OAuth code: the rest of such an error holds tokens. */
function describe(error: unknown): string {
  const isOAuth = error instanceof oidc.ResponseBodyError || error instanceof oidc.AuthorizationResponseError
  return isOAuth ? `the provider said ${quote(error.error, 60)}` : reasonOf(error)
}

function isOutage(error: unknown): boolean {
  if (error instanceof oidc.ClientError)
    return ['OAUTH_TIMEOUT', 'OAUTH_RESPONSE_IS_NOT_CONFORM', 'OAUTH_RESPONSE_IS_NOT_JSON'].includes(
      error.code ?? '',
    )
  return error instanceof TypeError && error.message === 'fetch failed'
}

function unreachable(error: unknown): Problem {
  return new Problem('keys_unavailable', 'The identity provider is not answering. Try again shortly.', {
    diagnosis: { reason: describe(error) },
  })
}
