import { text } from 'node:stream/consumers'
import { startKeyServer } from '../../support/key-server.ts'
import { startServer } from '../../support/server.ts'
import { createSigningKey } from '../../support/tokens.ts'
import { openTab } from './browser.ts'

/**
 * A provider that can be given another's habits, and a server that is its client. `reply` reshapes each answer
 * of its token endpoint, and may return `[status, body]`. `issuer` is for one that is reached at another address.
 */
export async function startStandIn({
  issuer,
  metadata = {},
  env = () => ({}),
  claims = {},
  userInfo = {},
} = {}) {
  const web = await startKeyServer()
  const iss = issuer ?? web.url
  const path = new URL(iss).pathname.replace(/\/$/, '')
  const idp = { key: await createSigningKey(), calls: [], reply: (tokens) => tokens, url: web.url }
  let nonce

  async function issue() {
    const common = server.claims({ iss, sub: '77776025198584418', exp: server.clock.seconds() + 600 })
    return {
      token_type: 'Bearer',
      access_token: await idp.key.sign({ ...common, aud: 'todos' }),
      id_token: await idp.key.sign({ ...common, aud: 'todo-web', nonce, exp: common.exp + 1e6, ...claims }),
      refresh_token: `refresh-${idp.calls.length}`,
    }
  }

  const endpoints = {
    authorization_endpoint: `${iss}/auth`,
    token_endpoint: `${iss}/token`,
    userinfo_endpoint: `${iss}/me`,
    jwks_uri: `${iss}/jwks`,
  }
  const routes = {
    '/.well-known/openid-configuration': () => ({
      issuer: iss,
      ...endpoints,
      id_token_signing_alg_values_supported: ['ES256'],
      ...metadata,
    }),
    '/jwks': () => ({ keys: [idp.key.jwk] }),
    '/me': () => ({ sub: '77776025198584418', ...userInfo }),
    async '/token'(request) {
      idp.calls.push({
        authorization: request.headers.authorization,
        ...Object.fromEntries(new URLSearchParams(await text(request))),
      })
      return idp.reply(await issue())
    },
  }
  web.answer = async (request, response) => {
    const answer = (await routes[request.url.slice(path.length)]?.(request)) ?? [404, {}]
    const [status, body] = Array.isArray(answer) ? answer : [200, answer]
    response.writeHead(status, { 'content-type': 'application/json' }).end(JSON.stringify(body))
  }

  const server = await startServer({
    SIDETRACKED_SECRET: '',
    SIDETRACKED_ISSUER: iss,
    SIDETRACKED_AUDIENCE: 'todos',
    SIDETRACKED_CLIENT_ID: 'todo-web',
    SIDETRACKED_CLIENT_SECRET: 'a-b_c.d~e f:g',
    ...env(web.url + path),
  })

  async function signIn(answer = 'code=c') {
    const tab = openTab(server)
    const address = new URL((await tab.get('/auth/login')).location)
    const asked = Object.fromEntries(address.searchParams)
    nonce = asked.nonce
    const { location } = await tab.request('GET', `/auth/callback?${answer}&state=${asked.state}`, {
      headers: { accept: 'text/html' },
    })
    return { ...tab, address, asked, error: new URL(location).hash.replace('#error=', '') }
  }
  return { idp, server, signIn }
}
