import type { Fields, Todo } from './api.ts'
import type { KeyValueStorage } from './device.ts'
import { keyPrefix } from './storage-keys.ts'

const ID_MAPPING_TTL_MS = 86_400_000

/** A change that the server has not confirmed. It is kept until then, or until its author lets it go. */
export interface Change {
  key: string
  madeAt: number
  kind: 'create' | 'update' | 'delete' | 'restore' | 'move'
  /** The todo as its author saw it before the change. */
  todo: Todo
  patch?: Partial<Fields>
  /** For a move. */
  afterId?: string | null
  /** Digests of the texts typed on the way to the patch's. Any of them may have reached the server. */
  via?: number[]
  /** Why it cannot be sent as it is. `theirs` is the todo with a rival edit. */
  stuck?: { reason: string; theirs?: Todo }
}

export type Queue = ReturnType<typeof createQueue>

// crypto.randomUUID exists only on https and localhost.
export const newKey = () => crypto.getRandomValues(new Uint32Array(4)).join('-')

/** A todo made here has a key for its id until the server gives it one. */
export const isProvisional = (id: string) => id.split('-').length === 4

/** One user's changes, one to a key of the shelf, so that every tab has them all and none overwrites another's. */
export function createQueue(storage: KeyValueStorage, userId: string) {
  const [changePrefix, idPrefix] = [keyPrefix('change', userId), keyPrefix('id', userId)]
  const changes = new Map<string, Change>()
  /** Those for which the shelf had no room. */
  const memoryOnly = new Set<string>()
  const provisionalIds = new Map<string, string>()

  /** Reads what other tabs did to one key, or to all. */
  function refresh(only?: string): void {
    const keys = only ? [only] : new Set([...storage.keys(changePrefix), ...changes.keys()])
    for (const key of keys) {
      if (!key.startsWith(changePrefix) || memoryOnly.has(key)) continue
      const change = storage.read<Change>(key)
      if (change) changes.set(key, change)
      else changes.delete(key)
    }
  }

  refresh()
  for (const key of changes.size === 0 ? storage.keys(idPrefix) : []) {
    if ((storage.read<{ at: number }>(key)?.at ?? 0) < Date.now() - ID_MAPPING_TTL_MS) storage.remove(key)
  }
  const serverIds = new Map<string, string>()

  function serverId(id: string): string {
    const real = isProvisional(id) && (serverIds.get(id) ?? storage.read<{ id: string }>(idPrefix + id)?.id)
    if (real) provisionalIds.set(real, id)
    return real || id
  }

  function put(change: Change): void {
    changes.set(changePrefix + change.key, change)
    if (storage.write(changePrefix + change.key, change)) memoryOnly.delete(changePrefix + change.key)
    else memoryOnly.add(changePrefix + change.key)
  }

  function drop({ key }: Change): void {
    changes.delete(changePrefix + key)
    memoryOnly.delete(changePrefix + key)
    storage.remove(changePrefix + key)
  }

  return {
    refresh,
    serverId,
    /** Stays the same when a new todo gets its real id. */
    stableId: (id: string) => provisionalIds.get(id) ?? id,
    isUnsafe: () => memoryOnly.size > 0,
    all: () => [...changes.values()].sort((a, b) => a.madeAt - b.madeAt || (a.key < b.key ? -1 : 1)),
    /** Asks the shelf itself, since word of another tab's doing comes late. */
    has({ key }: Change): boolean {
      refresh(changePrefix + key)
      return changes.has(changePrefix + key)
    },
    put,
    drop,
    /** Drops a change whose work is in a later one, unless it is all that the shelf has of that work. */
    supersede(earlier: Change, later: Change): void {
      if (memoryOnly.has(changePrefix + earlier.key) || !memoryOnly.has(changePrefix + later.key))
        drop(earlier)
    },
    /** Drops a create, and records the id that it got. */
    confirmCreate(create: Change, id: string): void {
      const record = () => storage.write(idPrefix + create.todo.id, { id, at: Date.now() })
      serverIds.set(create.todo.id, id)
      provisionalIds.set(id, create.todo.id)
      // First, so that no tab sees neither. On a full shelf, it takes the room that the create leaves.
      const hadRoom = record()
      drop(create)
      if (!hadRoom) record()
    },
  }
}
