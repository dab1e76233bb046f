import { once } from 'node:events'
import { readdirSync } from 'node:fs'
import { createServer, request } from 'node:http'
import { text } from 'node:stream/consumers'
import { expect, onTestFinished, test } from 'vitest'
import { startServer } from '../support/server.ts'
import { sharedBrowser } from './support/page.ts'

const { visit } = await sharedBrowser()

const ASSETS = readdirSync('dist/web/assets')
const OUTAGE = /Failed to load resource|fetching the script|bad HTTP response code/

const FAULTS = {
  'drops connections': (answer) => answer.destroy(),
  'answers 502': (answer) => answer.writeHead(502).end('Bad gateway'),
  hangs() {},
  'stalls after the headers': (answer) =>
    answer.writeHead(200, { 'content-type': 'text/html' }).write('<html>'),
}

/**
 * A server behind a proxy. Set `fault` to make the proxy fail, or `release` to simulate a new release by prefixing
 * file names.
 */
async function startSite(prefix = '') {
  const site = { release: '', fault: undefined, faultyPaths: /./ }
  const proxy = createServer((asked, answer) => {
    const { release, fault, faultyPaths } = site
    if (fault && faultyPaths.test(asked.url)) return fault(answer)
    const path = asked.url.replace(`/assets/${release}`, '/assets/')
    if (path.includes('/assets/') && !ASSETS.some((name) => asked.url.endsWith(`/${release}${name}`)))
      return answer.writeHead(404).end()
    const options = { method: asked.method, headers: { ...asked.headers, 'accept-encoding': 'identity' } }
    const upstream = request(server.url + path, options, async (reply) => {
      const { 'content-length': _, ...headers } = reply.headers
      // Otherwise the browser's own cache could stand in for the worker's.
      answer.writeHead(reply.statusCode, { ...headers, 'cache-control': 'no-store' })
      if (!/html|javascript|manifest/.test(headers['content-type'])) return reply.pipe(answer)
      answer.end(ASSETS.reduce((body, name) => body.replaceAll(name, release + name), await text(reply)))
    })
    asked.pipe(upstream).on('error', () => answer.destroy())
    answer.on('close', () => upstream.destroy())
  })
  await once(proxy.listen(0, '127.0.0.1'), 'listening')
  const origin = `http://127.0.0.1:${proxy.address().port}`
  const server = await startServer({ SIDETRACKED_PUBLIC_URL: origin + prefix })
  onTestFinished(() => proxy.close().closeAllConnections())
  return Object.assign(site, { url: origin + prefix, origin, token: (await server.user()).token })
}

const saved = (page) => page.locator('.status').getByText('Saved', { exact: true }).waitFor()
const scriptOf = (page) => page.locator('script[src]').getAttribute('src')
const drawn = (page) => page.locator('#root > *').first().waitFor()

/** The addresses in every cache, and how many caches and workers there are. */
const keptBy = (page) =>
  page.evaluate(async () => {
    const [names, urls] = [await caches.keys(), []]
    for (const name of names) urls.push(...(await (await caches.open(name)).keys()).map(({ url }) => url))
    const workers = (await navigator.serviceWorker.getRegistrations()).length
    return { urls: urls.sort(), caches: names.length, workers }
  })

const NOTHING = { urls: [], caches: 0, workers: 0 }
const wholeRelease = ({ url, release }) => ({
  urls: ['', 'manifest.webmanifest', ...ASSETS.map((name) => `assets/${release}${name}`)]
    .map((path) => `${url}/${path}`)
    .sort(),
  caches: 1,
  workers: 1,
})

async function openInstalled(site, options = {}) {
  const tab = await visit(site.url, { token: site.token, expected: OUTAGE, ...options })
  await saved(tab.page)
  await expect
    .poll(() => tab.page.evaluate(() => navigator.serviceWorker.controller?.state))
    .toBe('activated')
  return tab
}

async function signOut(page) {
  await page.getByRole('button', { name: /^Account/ }).click()
  await page.getByRole('button', { name: 'Sign out', exact: true }).click()
  await page.locator('.status').waitFor({ state: 'detached' })
}

test.each(['', '/app'])('under "%s", the app can be installed and opens with no network', async (prefix) => {
  const site = await startSite(prefix)
  const { page, context } = await openInstalled(site)
  const devtools = await context.newCDPSession(page)
  const { errors, manifest } = await devtools.send('Page.getAppManifest')
  expect([errors, manifest.startUrl]).toEqual([[], `${site.url}/`])
  const { installabilityErrors } = await devtools.send('Page.getInstallabilityErrors')
  expect(installabilityErrors.filter(({ errorId }) => errorId !== 'in-incognito')).toEqual([])

  site.fault = FAULTS['drops connections']
  await context.setOffline(true)
  for (const ending of ['', '/', '/?from=home#anywhere']) {
    await page.goto('about:blank')
    const response = await page.goto(site.url + ending)
    expect(response.headers()['content-security-policy']).toContain("default-src 'none'")
    await page.locator('.status').waitFor()
  }
})

test.each(Object.keys(FAULTS))('the app opens when a proxy %s', async (fault) => {
  const site = await startSite()
  const { page } = await openInstalled(site)
  site.fault = FAULTS[fault]
  expect((await page.reload()).status()).toBe(200)
  await drawn(page)
})

test('the worker leaves the API, sign-in and the event stream alone', async () => {
  const site = await startSite()
  const { page } = await openInstalled(site)
  const [served, passed] = [[], []]
  page.on('response', (response) => (response.fromServiceWorker() ? served : passed).push(response.url()))
  await page.reload()
  await saved(page)
  await expect.poll(() => passed.join(' ')).toMatch(/\/auth\/session.*\/users\/[^ ]*\/events/)
  for (const path of ['/auth/session', '/users/me/todos', '/docs'])
    expect((await page.goto(site.url + path)).fromServiceWorker(), path).toBe(false)
  expect(wholeRelease(site).urls).toEqual(expect.arrayContaining(served))
  expect(await keptBy(page)).toEqual(wholeRelease(site))
})

test('a new release replaces the cached one, whose files stay until its last tab closes', async () => {
  const site = await startSite()
  const { page: oldTab, context } = await openInstalled(site)
  site.release = 'next-'
  const newTab = await context.newPage()
  await newTab.goto(site.url)
  expect(await scriptOf(newTab)).toContain('/next-')
  const isWaiting = async () => Boolean((await navigator.serviceWorker.ready).waiting)
  await expect.poll(() => newTab.evaluate(isWaiting)).toBe(true)

  site.fault = FAULTS['answers 502']
  await newTab.reload()
  await newTab.locator('.status').waitFor()
  expect(await scriptOf(newTab)).toContain('/next-')
  site.fault = undefined
  for (const name of ASSETS)
    expect(await oldTab.evaluate(async (url) => (await fetch(url)).status, `/assets/${name}`)).toBe(200)

  await Promise.all([oldTab.close(), newTab.close()])
  await expect
    .poll(
      async () => {
        // An open tab keeps the new worker waiting, so each check opens a tab only briefly.
        const tab = await context.newPage()
        await tab.goto(`${site.url}/health_check`)
        return keptBy(tab).finally(() => tab.close())
      },
      { interval: 1000, timeout: 45_000 },
    )
    .toEqual(wholeRelease(site))
})

test('a release that downloads only in part leaves the cached one whole', async () => {
  const site = await startSite()
  const { page } = await openInstalled(site)
  const before = await keptBy(page)
  Object.assign(site, { release: 'next-', fault: FAULTS['answers 502'], faultyPaths: /\.png$/ })
  const state = await page.evaluate(async () => {
    const { installing } = await (await navigator.serviceWorker.ready).update()
    await new Promise((resolve) => installing.addEventListener('statechange', resolve))
    return installing.state
  })
  expect([state, await keptBy(page)]).toEqual(['redundant', before])
  site.faultyPaths = /./
  await page.reload()
  expect(await scriptOf(page)).not.toContain('/next-')
})

test("sign-out removes our worker and cache but no other app's, and signing in brings them back", async () => {
  const site = await startSite('/app')
  const { page, context } = await openInstalled(site)
  // This tab keeps the unregistered worker alive.
  await (await context.newPage()).goto(`${site.url}/docs`)
  await page.evaluate(() => caches.open('neighbour'))
  await signOut(page)
  await expect.poll(() => keptBy(page)).toEqual({ ...NOTHING, caches: 1 })
  expect(await page.evaluate(() => caches.delete('neighbour'))).toBe(true)

  const { token, origin } = site
  await context.request.post(`${site.url}/auth/session`, { data: { token }, headers: { origin } })
  await page.reload()
  await expect.poll(() => keptBy(page)).toEqual(wholeRelease(site))
})

test('sign-out does not wait for a worker that is still downloading, and leaves nothing of it', async () => {
  const site = await startSite()
  const held = []
  Object.assign(site, { fault: (answer) => held.push(answer), faultyPaths: /maskable/ })
  const { page } = await visit(site.url, { token: site.token, expected: OUTAGE })
  await saved(page)
  await expect.poll(() => held.length).toBeGreaterThan(0)
  await signOut(page)
  for (const answer of held) answer.end('late')
  await expect.poll(() => keptBy(page)).toEqual(NOTHING)
})

test('signing in and out works in a browser with no service workers', async () => {
  const site = await startSite()
  const { page, context } = await visit(`${site.url}/docs`, { token: site.token })
  await context.addInitScript(() => {
    delete Navigator.prototype.serviceWorker
    delete globalThis.caches
  })
  await page.goto(site.url)
  await saved(page)
  await signOut(page)
  expect(context.serviceWorkers()).toEqual([])
})

test('a click on a notification focuses the app, or opens it', async () => {
  const site = await startSite('/app')
  const { page, context } = await openInstalled(site)
  // Only a real click may move the focus, so this one records what the worker asks for.
  const click = () =>
    context.serviceWorkers()[0].evaluate(async () => {
      const calls = []
      WindowClient.prototype.focus = function () {
        calls.push(`focus ${new URL(this.url).pathname}`)
      }
      clients.openWindow = (url) => calls.push(`open ${url}`)
      await new Promise((waitUntil) => {
        const notification = { close: () => calls.push('close') }
        dispatchEvent(Object.assign(new Event('notificationclick'), { notification, waitUntil }))
      })
      return calls
    })
  expect(await click()).toEqual(['close', expect.stringMatching(/^focus \/app\/?$/)])
  await page.goto(`${site.url}/docs`)
  await expect.poll(click).toEqual(['close', `open ${site.url}/`])
})
