import type { Changes, call, List, Role, Todo } from './api.ts'

/** The server's state, as far as this browser has heard. */
export interface ReplicaState {
  userId: string
  todos: Map<string, Todo>
  roles: Map<string, Role>
  lists: Map<string, List>
  cursor?: string
  /** The todos that only an answer has told of. A repeated answer may be of one that is gone by now. */
  unsynced?: Set<string>
}

/** Small values that all tabs share, saved at once. */
export interface KeyValueStorage {
  read<T>(key: string): T | undefined
  /** Says whether there was room. */
  write(key: string, value: unknown): boolean
  remove(key: string): void
  keys(prefix: string): string[]
  /** Tells of other tabs' changes. A removed key has no value. */
  watch(listener: (key: string, value: unknown) => void): () => void
}

export interface SyncListener {
  /** Catches up, and gives the cursor from which to listen. */
  catchUp(): Promise<string | undefined>
  onChanges(page: Changes): void
  onTrouble(error: unknown): void
}

/** All that the store needs of a browser. */
export interface Device {
  call: typeof call
  storage: KeyValueStorage
  loadReplica(userId: string): Promise<ReplicaState | undefined>
  saveReplica(state: ReplicaState): unknown
  /** Keeps the store up to date until the result is called. */
  subscribe(userId: string, listener: SyncListener): () => void
  /** Spares tabs from sending the same changes. Doing so is harmless, since plain http has no locks. */
  withLock(name: string, work: () => Promise<void>): Promise<unknown>
  /** Returns the way to cancel. */
  schedule(work: () => void, ms: number): () => void
}
