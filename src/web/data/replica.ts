import { asApiError, BLANK, type Changes, type Todo, userPath } from './api.ts'
import type { Device, ReplicaState } from './device.ts'
import { keyPrefix } from './storage-keys.ts'

const SAVE_AFTER_MS = 1000
const CHECK_AFTER_MS = 5000
const MAX_TOMBSTONES = 10_000

/** What a write answered: a todo, or that the one at this version is gone. */
type WriteResult = Todo | { id: string; version?: number }

export type Replica = ReturnType<typeof createReplica>

const emptyState = (userId: string): ReplicaState => ({
  userId,
  todos: new Map(),
  roles: new Map(),
  lists: new Map(),
})

/** The copy of the server's state, fed by sync and by the answers to any tab's writes. */
export function createReplica(
  { call, storage, loadReplica, saveReplica, schedule }: Device,
  userId: string,
  onChange: () => void,
) {
  const broadcastKey = keyPrefix('answer', userId)
  /** Removed by sync, so that a late answer cannot bring them back. */
  const tombstones = new Set<string>()
  let state = emptyState(userId)
  let isLoaded = false
  let isClosed = false
  let [cancelSave, cancelCheck] = [() => {}, () => {}]

  function scheduleSaveAndCheck(): void {
    cancelSave()
    if (state.cursor && !isClosed) cancelSave = schedule(() => saveReplica(state), SAVE_AFTER_MS)
    cancelCheck()
    // If this fails, so does the stream, which pulls when it is back.
    if (state.unsynced?.size && !isClosed)
      cancelCheck = schedule(() => pull().catch(() => {}), CHECK_AFTER_MS)
  }

  /** An answer and an event can cross on the way, so an older version never replaces a newer. */
  function putIfNewer(todo: Todo): void {
    if (todo.version >= (state.todos.get(todo.id)?.version ?? 0)) state.todos.set(todo.id, todo)
  }

  function applyResult(result: WriteResult): void {
    if (!('title' in result)) {
      if (state.todos.get(result.id)?.version === result.version) state.todos.delete(result.id)
    } else if (!tombstones.has(result.id)) {
      if (!state.todos.has(result.id)) state.unsynced = (state.unsynced ?? new Set<string>()).add(result.id)
      putIfNewer({ ...BLANK, ...result })
    }
    scheduleSaveAndCheck()
  }

  function apply({ todos, removed, lists, removedLists, roles = {}, cursor }: Changes): void {
    if (tombstones.size > MAX_TOMBSTONES) tombstones.clear()
    for (const todo of todos) {
      putIfNewer(todo)
      tombstones.delete(todo.id)
      state.unsynced?.delete(todo.id)
    }
    for (const [id, role] of Object.entries(roles)) state.roles.set(id, role)
    for (const id of removed) {
      state.todos.delete(id)
      state.roles.delete(id)
      tombstones.add(id)
    }
    for (const list of lists) state.lists.set(list.id, list)
    for (const id of removedLists) state.lists.delete(id)
    state.cursor = cursor
    isLoaded = true
    scheduleSaveAndCheck()
  }

  async function pagesAfter(since?: string): Promise<Changes[]> {
    const page = await call<Changes>(
      'GET',
      `${userPath(userId)}/changes?${since ? `since=${since}&` : ''}limit=500`,
    )
    return page.more ? [page, ...(await pagesAfter(page.cursor))] : [page]
  }

  /** Catches up with the server, and gives the cursor reached. */
  async function pull(): Promise<string | undefined> {
    const since = state.cursor
    const unconfirmed = [...(state.unsynced ?? [])]
    let isFullSync = !since
    const pages = await pagesAfter(since).catch((error) => {
      if (isFullSync || ![400, 410].includes(asApiError(error).status)) throw error
      isFullSync = true
      return pagesAfter()
    })
    // What came meanwhile may be newer than these.
    if (state.cursor !== since) return pull()
    if (isFullSync) state = emptyState(userId)
    for (const page of pages) apply(page)
    // Sync would have told of them by now, if they were still there.
    for (const id of unconfirmed) if (state.unsynced?.delete(id)) state.todos.delete(id)
    onChange()
    return state.cursor
  }

  return {
    apply,
    pull,
    state: () => state,
    isLoaded: () => isLoaded,
    hasTombstone: (id: string) => tombstones.has(id),
    clearTombstone: (id: string) => void tombstones.delete(id),
    hasSubtasks: (id: string) => [...state.todos.values()].some(({ parentId }) => parentId === id),
    /** Other tabs hear of it before the change leaves the queue, so that they show no step back. */
    recordWrite(result: WriteResult): void {
      applyResult(result)
      if (!isClosed) storage.write(broadcastKey, result)
      storage.remove(broadcastKey)
    },
    onStorageChange(key: string, value: unknown): void {
      if (key === broadcastKey && value) applyResult(value as WriteResult)
    },
    async load(): Promise<void> {
      const saved = await loadReplica(userId)
      if (!saved || isLoaded) return
      isLoaded = true
      // A copy from before there were lists is good to show, but its cursor has passed them by.
      const todos = () => new Map([...saved.todos].map(([id, todo]) => [id, { ...BLANK, ...todo }]))
      state = saved.lists ? saved : { ...saved, todos: todos(), lists: new Map(), cursor: undefined }
    },
    close(): void {
      isClosed = true
      cancelSave()
      cancelCheck()
    },
  }
}
