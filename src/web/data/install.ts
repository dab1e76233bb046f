import { ROOT } from './api.ts'

const UNINSTALL_TIMEOUT_MS = 3000

// The scope has no trailing slash after a mount prefix, so that the worker serves both /app and /app/.
const scope = new URL(ROOT).href
// This must match the cache name in worker/main.ts.
const cacheName = `sidetracked:${scope}`

let lastStep = Promise.resolve()

/**
 * Runs steps one at a time, so that a quick sign-out cannot uninstall before the install has finished. Does nothing
 * where service workers are missing or refused.
 */
function enqueue(step: () => Promise<void>): Promise<void> {
  if ('serviceWorker' in navigator) lastStep = lastStep.then(step).catch(() => {})
  return lastStep
}

/** Checks the scope, because the browser may return another app's worker whose scope includes ours. */
async function ownRegistration(): Promise<ServiceWorkerRegistration | undefined> {
  const registration = await navigator.serviceWorker.getRegistration(scope)
  return registration?.scope === scope ? registration : undefined
}

/** Lets the page open with no network. The browser itself looks for a new release at each visit. */
export function install(): void {
  void enqueue(async () => {
    if ((await ownRegistration()) && (await caches.match(`${ROOT}/`, { cacheName }))) return
    // The query makes the URL new. With the same URL, the browser would revive the worker that sign-out unregistered,
    // without the install step that fills the cache.
    await navigator.serviceWorker.register(`${ROOT}/service-worker.js?${Date.now()}`, { scope })
  })
}

/** Removes all that `install` left in this browser. */
export async function uninstall(): Promise<void> {
  const removal = enqueue(async () => {
    const registration = await ownRegistration()
    await Promise.all([registration?.unregister(), caches.delete(cacheName)])
    // A worker that was still installing may have made the cache anew.
    await caches.delete(cacheName)
  })
  // Unregistering waits for the worker's downloads, which must not hold up sign-out.
  await Promise.race([removal, new Promise((resolve) => setTimeout(resolve, UNINSTALL_TIMEOUT_MS))])
}
