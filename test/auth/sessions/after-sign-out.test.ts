import { expect, test } from 'vitest'
import { openTab, startSignIn } from './browser.ts'
import { startStandIn } from './stand-in.ts'

const askedBy = async (tab) =>
  Object.fromEntries(new URL((await tab.get('/auth/login')).location).searchParams)

test.for([
  ['DELETE', '/auth/session'],
  ['POST', '/auth/logout'],
])('after %s %s the provider asks who is there, until someone has signed in', async ([method, path]) => {
  const { provider, server } = await startSignIn()
  const [tab, visit] = [openTab(server), provider.newBrowser()]
  const begin = async () => visit((await tab.get('/auth/login')).location)
  const finish = async ({ url }) => tab.get((await visit(url, { login: 'user1' })).url)
  await finish(await begin())
  expect((await begin()).html).toBeUndefined()

  await tab.request(method, path)
  expect((await begin()).html).toContain('name="login"')
  const again = await begin()
  expect(again.html).toContain('name="login"')
  await finish(again)
  expect([await tab.read(), (await begin()).html]).toEqual(['200', undefined])
})

const at = (issuer) => ({
  issuer,
  env: (url) => ({ SIDETRACKED_DISCOVERY_URL: `${url}/.well-known/openid-configuration` }),
})
const listing = (...values) => ({ metadata: { prompt_values_supported: values } })

test.for([
  ['any provider', {}, 'login consent'],
  ['Google', at('https://accounts.google.com'), 'select_account consent'],
  ['Entra', at('https://login.microsoftonline.com/tenant/v2.0'), 'login'],
  ['Auth0', { metadata: { mfa_challenge_endpoint: 'https://sso.test/mfa/challenge' } }, 'login'],
  [
    'Keycloak',
    { metadata: { authorization_endpoint: 'https://sso.test/protocol/openid-connect/auth' } },
    'login',
  ],
  ['one without offline access', { metadata: { scopes_supported: ['openid'] } }, 'login'],
  ['one that lists login', listing('consent', 'select_account', 'login'), 'login consent'],
  ['one that lists only a choice', listing('consent', 'select_account'), 'select_account consent'],
  ['one that lists neither', listing('none', 'consent'), 'consent', '0'],
])('%s is asked in a way that it accepts', async ([, options, prompt, maxAge]) => {
  const tab = openTab((await startStandIn(options)).server)
  await tab.request('DELETE', '/auth/session')
  const asked = await askedBy(tab)
  expect([asked.prompt, asked.max_age]).toEqual([prompt, maxAge])
})
