import * as oidc from 'openid-client'
import { CLIENT_SECRET, RESOURCE } from './oidc-provider.ts'

/** openid-client, signed in at a real provider as `login`. It binds its tokens to a DPoP key or a `certificate`. */
export async function signInWithLibrary(
  provider,
  { login = 'user1', resource = RESOURCE, alg = '', certificate = '' } = {},
) {
  const { id } = provider.addClient({ tls_client_certificate_bound_access_tokens: !!certificate })
  const config = await oidc.discovery(
    new URL(provider.issuer),
    id,
    {},
    oidc.ClientSecretBasic(CLIENT_SECRET),
    { execute: [oidc.allowInsecureRequests] },
  )
  // As the proxy in front of a provider would pass it.
  if (certificate)
    config[oidc.customFetch] = (url, init) =>
      fetch(url, { ...init, headers: { ...init.headers, 'client-cert': encodeURIComponent(certificate) } })
  const keys = alg ? await oidc.randomDPoPKeyPair(alg) : undefined
  const DPoP = keys && oidc.getDPoPHandle(config, keys)

  const pkceCodeVerifier = oidc.randomPKCECodeVerifier()
  const address = oidc.buildAuthorizationUrl(config, {
    redirect_uri: 'https://client.test/callback',
    scope: 'openid todos:read todos:write',
    code_challenge: await oidc.calculatePKCECodeChallenge(pkceCodeVerifier),
    code_challenge_method: 'S256',
    ...(resource && { resource }),
  })
  const visit = provider.newBrowser()
  const { url } = await visit((await visit(address.href)).url, { login })
  const tokens = await oidc.authorizationCodeGrant(config, new URL(url), { pkceCodeVerifier }, {}, { DPoP })

  return {
    ...tokens,
    id,
    revoke: () => oidc.tokenRevocation(config, tokens.access_token),
    call: (url, method = 'GET', body = undefined) =>
      oidc.fetchProtectedResource(config, tokens.access_token, new URL(url), method, body, undefined, {
        DPoP,
      }),
  }
}
