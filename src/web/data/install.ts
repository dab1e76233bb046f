import { ROOT } from './api.ts'

const UNINSTALL_TIMEOUT_MS = 3000

// With no final slash after a mount prefix, so that the worker serves both /app and /app/.
const scope = new URL(ROOT).href
// worker/main.ts knows the cache by the same name.
const cacheName = `sidetracked:${scope}`

let lastStep = Promise.resolve()

/** Keeps a quick sign-out from overtaking the sign-in. Where workers are missing or refused, does nothing. */
function enqueue(step: () => Promise<void>): Promise<void> {
  if ('serviceWorker' in navigator) lastStep = lastStep.then(step).catch(() => {})
  return lastStep
}

/** The browser may answer with another app's worker, whose scope includes ours. */
async function ownRegistration(): Promise<ServiceWorkerRegistration | undefined> {
  const registration = await navigator.serviceWorker.getRegistration(scope)
  return registration?.scope === scope ? registration : undefined
}

/** Lets the page open with no network. The browser itself looks for a new release at each visit. */
export function install(): void {
  void enqueue(async () => {
    if ((await ownRegistration()) && (await caches.match(`${ROOT}/`, { cacheName }))) return
    // Under its old address, a worker that was unregistered at sign-out is revived and fills no cache.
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
  // Unregistering queues behind the worker's downloads, and sign-out must not hang with them.
  await Promise.race([removal, new Promise((resolve) => setTimeout(resolve, UNINSTALL_TIMEOUT_MS))])
}
