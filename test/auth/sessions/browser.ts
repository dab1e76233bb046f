import { createClient, outcome } from '../../support/client.ts'
import { CLIENT_SECRET, RESOURCE, startOidcProvider } from '../../support/oidc-provider.ts'
import { startServer } from '../../support/server.ts'

export const TODOS = '/users/me/todos'

/** A tab on the server's own page. It keeps cookies, and follows no redirect. */
export function openTab(server, cookies = new Map()) {
  async function request(method, path, { headers = { 'sec-fetch-site': 'same-origin' }, ...init } = {}) {
    const cookie = [...cookies].map((pair) => pair.join('=')).join('; ')
    const response = await createClient(server.url).request(method, path, {
      redirect: 'manual',
      headers: { cookie, ...headers },
      ...init,
    })
    for (const line of response.headers.getSetCookie()) {
      const [name, value] = line.split(';')[0].split('=')
      if (value) cookies.set(name, value)
      else cookies.delete(name)
    }
    return { ...response, location: response.headers.get('location') }
  }
  return {
    cookies,
    request,
    get: (path) => request('GET', path),
    paste: (token) => request('POST', '/auth/session', { json: { token } }),
    read: async () => outcome(await request('GET', TODOS)),
    /** A tab with a copy of these cookies. */
    copy: (at = server) => openTab(at, new Map(cookies)),
  }
}

/** A real provider, and a server that is its client. */
export async function startSignIn({ isPublic = false, env = {} } = {}) {
  const provider = await startOidcProvider()
  const server = await startServer({
    SIDETRACKED_SECRET: '',
    SIDETRACKED_ISSUER: provider.issuer,
    SIDETRACKED_AUDIENCE: RESOURCE,
    SIDETRACKED_READ_SCOPE: 'todos:read',
    SIDETRACKED_WRITE_SCOPE: 'todos:write',
    SIDETRACKED_CLIENT_ID: 'page',
    ...(!isPublic && { SIDETRACKED_CLIENT_SECRET: CLIENT_SECRET }),
    ...env,
  })
  const client = provider.addClient({
    client_id: 'page',
    redirect_uris: [`${server.url}/auth/callback`],
    backchannel_logout_uri: `${server.url}/auth/backchannel-logout`,
    backchannel_logout_session_required: true,
    ...(isPublic && { token_endpoint_auth_method: 'none' }),
  })

  /** Goes as far as the address that the provider sends the browser back to. */
  async function begin({ login = 'user1', query = '', tamper = {} } = {}) {
    const [tab, visit] = [openTab(server), provider.newBrowser()]
    const address = new URL((await tab.get(`/auth/login${query}`)).location)
    for (const [name, value] of Object.entries(tamper)) address.searchParams.set(name, value)
    const { url: callback } = await visit((await visit(address.href)).url, { login })

    async function signOutAtProvider() {
      const { html } = await visit(`${provider.issuer}/session/end`)
      const [, xsrf] = html.match(/name="xsrf" value="([^"]+)"/)
      await visit(`${provider.issuer}/session/end/confirm`, { xsrf, logout: 'yes' })
    }
    return { ...tab, address, callback, signOutAtProvider }
  }

  async function signIn(options = {}) {
    const tab = await begin(options)
    const response = await tab.get(tab.callback)
    if (response.status !== 303) throw new Error(response.text)
    return { ...tab, landing: response.location }
  }
  return { provider, client, server, begin, signIn }
}

export const secondInstance = ({ env, database, clock }) => startServer(env, { database, clock })
