export const TENANT = 'aaaabbbb-0000-cccc-1111-dddd2222eeee'
const UUID = 'f1c4f64e-2c0c-4cda-8c9f-9f3f8f3a2b0e'
const typ = 'JWT'

/**
 * What each provider sends and publishes, with invented values. `id` is the user, where that is not `sub`.
 * `jwksUrl` marks a provider that is not discovered; `keySet` reshapes what it publishes.
 */
export const SHAPES = {
  'Any OpenID provider': {
    header: { typ: 'at+jwt' },
    claims: { iss: 'https://id.example.com', aud: 'https://todos.example.com', sub: UUID },
  },
  Auth0: {
    header: { typ },
    claims: {
      iss: 'https://acme.eu.auth0.com/',
      aud: ['https://todos.example.com', 'https://acme.eu.auth0.com/userinfo'],
      sub: 'auth0|64ab',
      scope: 'openid todos:read',
    },
  },
  Okta: {
    id: '00u1abcd',
    claims: {
      iss: 'https://acme.okta.com/oauth2/default',
      aud: 'api://default',
      sub: 'user1@example.com',
      uid: '00u1abcd',
      scp: ['openid', 'todos:read'],
    },
  },
  Keycloak: {
    header: { typ },
    jwksUrl: 'http://keycloak:8080/realms/acme/protocol/openid-connect/certs',
    discovery: {
      'http://keycloak:8080/realms/acme/.well-known/openid-configuration': {
        issuer: 'https://sso.example.com/realms/acme',
        jwks_uri: 'https://sso.example.com/realms/acme/protocol/openid-connect/certs',
      },
    },
    keySet: (jwk) => ({ keys: [{ ...jwk, kid: 'encryption', alg: 'RSA-OAEP', use: 'enc' }, jwk] }),
    claims: {
      iss: 'https://sso.example.com/realms/acme',
      aud: ['todos', 'account'],
      sub: UUID,
      typ: 'Bearer',
      azp: 'web',
      scope: 'openid todos:read',
    },
  },
  'Entra ID': {
    id: UUID,
    header: { typ },
    keySet: (jwk) => ({ keys: [{ ...jwk, alg: undefined }] }),
    claims: {
      iss: `https://login.microsoftonline.com/${TENANT}/v2.0`,
      aud: '00001111-aaaa-2222-bbbb-3333cccc4444',
      sub: 'HKZpfaHyWadeOouYlitjrI-KffTm222X5rrV3xDqfKQ',
      oid: UUID,
      scp: 'profile todos:read',
    },
  },
  Cognito: {
    kid: 'abcdefghijklmnopqrs+example/0=',
    claims: {
      iss: 'https://cognito-idp.eu-west-1.amazonaws.com/eu-west-1_Ab12Cd34E',
      sub: '52b5c4e4-70a1-70c3-d1f2-0c5e1a2b3c4d',
      client_id: '1example23456789',
      token_use: 'access',
      scope: 'openid todos:read',
    },
  },
  Google: {
    header: { typ },
    claims: {
      iss: 'https://accounts.google.com',
      aud: '1234567890-abc.apps.googleusercontent.com',
      sub: '110169484474386276334',
      at_hash: 'HK6E_P6Dh8Y93mRNtsDB1Q',
    },
  },
  Firebase: {
    header: { typ },
    claims: {
      iss: 'https://securetoken.google.com/acme-todos',
      aud: 'acme-todos',
      sub: 'Xk893u23H9SI893',
      auth_time: 1_700_000_000,
    },
  },
  Supabase: {
    alg: 'ES256',
    header: { typ },
    jwksUrl: 'https://abcdefghijklmnopqrst.supabase.co/auth/v1/.well-known/jwks.json',
    claims: {
      iss: 'https://abcdefghijklmnopqrst.supabase.co/auth/v1',
      aud: 'authenticated',
      sub: UUID,
      email: '',
    },
  },
  Clerk: {
    header: { typ },
    claims: {
      iss: 'https://acme.clerk.accounts.dev',
      azp: 'https://app.example.com',
      sub: 'user_2x',
      sid: 'sess_2y',
      sts: 'active',
    },
  },
  Zitadel: {
    claims: {
      iss: 'https://acme.zitadel.cloud',
      aud: ['34567890123456789', '23456789012345678'],
      sub: '98765432109876543',
    },
  },
  authentik: {
    header: { typ },
    claims: {
      iss: 'https://auth.example.com/application/o/todos/',
      aud: 'Zk3vQ8example',
      sub: '9f86d081884c7d659a2feaa0c55ad015',
      azp: 'Zk3vQ8example',
      auth_time: 1_700_000_000,
      nonce: 'n-0S6',
    },
  },
  Logto: {
    alg: 'ES384',
    header: { typ: 'at+jwt' },
    claims: {
      iss: 'https://acme.logto.app/oidc',
      aud: 'https://todos.example.com',
      sub: 'k3x9q2m7w1ab',
      scope: 'todos:read',
    },
  },
  Dex: {
    claims: { iss: 'https://dex.example.com', aud: 'todo-web', sub: 'CgExEgVsb2NhbA', at_hash: 'HK6E' },
  },
  Authelia: {
    header: { typ: 'at+jwt' },
    claims: {
      iss: 'https://auth.example.com',
      aud: ['https://todos.example.com'],
      sub: UUID,
      client_id: 'web',
      scp: ['openid'],
    },
  },
  'LemonLDAP::NG': {
    header: { typ },
    claims: {
      iss: 'https://auth.example.com',
      aud: ['web', 'https://todos.example.com'],
      sub: 'user1',
      client_id: 'web',
      scope: 'openid',
    },
  },
  'Pocket ID': {
    header: { typ },
    claims: {
      iss: 'https://pocket.example.com',
      aud: ['3f8c1e52-7b1d-4a90-9c55-0e6a2d4b7f13'],
      sub: UUID,
      type: 'oauth-access-token',
    },
  },
  'Cloudflare Access': {
    header: { typ },
    carrier: 'Cf-Access-Jwt-Assertion',
    jwksUrl: 'https://acme.cloudflareaccess.com/cdn-cgi/access/certs',
    keySet: (jwk) => ({ keys: [jwk], public_cert: { kid: jwk.kid, cert: 'PEM' }, public_certs: [] }),
    claims: {
      iss: 'https://acme.cloudflareaccess.com',
      aud: ['4714c1358e65fe4b408ad6d432a5f878f08194bdb4752441fd56faefa9b2b6f2'],
      sub: UUID,
    },
  },
  'GitHub Actions': {
    header: { typ },
    claims: {
      iss: 'https://token.actions.githubusercontent.com',
      aud: 'https://todos.example.com',
      sub: 'repo:acme/app:ref:refs/heads/main',
      repository_id: '123456789',
    },
  },
}
