import { useLayoutEffect } from 'preact/hooks'
import { storedUserId } from '../data/account.ts'
import { call, type User } from '../data/api.ts'
import { storage } from '../data/storage.ts'

/** Written and removed at once. When the same person signs in again, no other key changes. */
const SIGNED_IN = 'signed-in'

/** Calls `reload` when another tab has signed in or out. `session` is undefined while this tab is asking. */
export function useOtherTabs(session: { user: User | null } | undefined, reload: () => void): void {
  useLayoutEffect(() => {
    if (!session) return
    const { user } = session
    const storedAtFirst = storedUserId()
    if (user) {
      storage.write(SIGNED_IN, true)
      storage.remove(SIGNED_IN)
    }
    const listening = new AbortController()
    const { signal } = listening

    // A tab that was frozen, or kept for the Back button, may have missed the storage events.
    async function catchUp(): Promise<void> {
      if (document.hidden) return
      if (storedUserId() !== storedAtFirst) return reload()
      const current = user ? undefined : await call<typeof session>('GET', '/auth/session').catch(() => {})
      if (current?.user && !signal.aborted) reload()
    }
    document.addEventListener('visibilitychange', catchUp, { signal })
    const unwatch = storage.watch((key, value) => key === SIGNED_IN && value && !user && reload())
    return () => {
      listening.abort()
      unwatch()
    }
  }, [session])
}
