import { call } from './api.ts'
import type { Device, KeyValueStorage, ReplicaState } from './device.ts'
import { subscribe } from './live.ts'

// The browser's implementation of `Device`. The replica is in IndexedDB, and small values that must be saved
// synchronously are in localStorage. If either is full or disabled, the page works without it. The names of the
// database, its object store, the keys and the lock are a released format.

const PREFIX = 'sidetracked:'

function attempt<T>(step: () => T): T | undefined {
  try {
    return step()
  } catch {
    return undefined
  }
}

export const storage: KeyValueStorage = {
  read: (key) => attempt(() => JSON.parse(localStorage.getItem(PREFIX + key) ?? '')),
  write: (key, value) => !!attempt(() => [localStorage.setItem(PREFIX + key, JSON.stringify(value))]),
  remove: (key) => attempt(() => localStorage.removeItem(PREFIX + key)),
  keys: (prefix) =>
    (attempt(() => Object.keys(localStorage)) ?? []).flatMap((key) =>
      key.startsWith(PREFIX + prefix) ? key.slice(PREFIX.length) : [],
    ),
  watch(onChange) {
    function listener({ key, newValue }: StorageEvent): void {
      if (key?.startsWith(PREFIX))
        onChange(
          key.slice(PREFIX.length),
          attempt(() => JSON.parse(newValue ?? '')),
        )
    }
    addEventListener('storage', listener)
    return () => removeEventListener('storage', listener)
  },
}

function inDatabase<T>(use: (store: IDBObjectStore) => IDBRequest<T>): Promise<T | undefined> {
  return new Promise<T | undefined>((resolve, reject) => {
    const opening = indexedDB.open('sidetracked')
    opening.onupgradeneeded = () => opening.result.createObjectStore('copy')
    opening.onerror = reject
    opening.onsuccess = () => {
      const transaction = opening.result.transaction('copy', 'readwrite')
      const request = use(transaction.objectStore('copy'))
      transaction.oncomplete = () => resolve(request.result)
      transaction.onabort = reject
      opening.result.close()
    }
  }).catch(() => undefined)
}

export const clearReplica = () => inDatabase((store) => store.clear())

export const browserDevice: Device = {
  call,
  storage,
  subscribe,
  loadReplica: (userId) => inDatabase<ReplicaState | undefined>((store) => store.get(userId)),
  saveReplica: (state) => inDatabase((store) => store.put(state, state.userId)),
  withLock: (name, work) => (navigator.locks ? navigator.locks.request(PREFIX + name, work) : work()),
  schedule(work, ms) {
    const timer = setTimeout(work, ms)
    return () => clearTimeout(timer)
  },
}
