import { setImmediate as yieldToOthers } from 'node:timers/promises'
import { MAX_LEVELS } from '../todos/store/tree.ts'

const STEPS_AT_A_TIME = 10_000
/** An id in a map that has just grown. */
const ID_BYTES = 120

/** How a file's entries nest. A child may come before its parent, and a parent may be missing or its own descendant. */
export function createOutline(keep: (bytes: number) => void = () => {}) {
  const parents = new Map<string, string | null>()
  /** Maps a file's own references to ids, where they differ. */
  const aliases = new Map<string, string>()
  /** Holds subtasks only. Any other entry is at level 1. */
  const levels = new Map<string, number>()

  /** Sets the level of an entry and its ancestors. In a cycle, the last one reached becomes the root. */
  function place(id: string): number {
    const path = new Set<string>()
    let top = id
    for (let parent = parents.get(top); parent && !levels.has(top); parent = parents.get(top)) {
      if (parent === top || path.has(parent) || !parents.has(parent)) parents.set(top, null)
      else {
        path.add(top)
        top = parent
      }
    }
    for (const child of [...path].reverse()) {
      const parent = parents.get(child) ?? ''
      const level = (levels.get(parent) ?? 1) + 1
      if (level > MAX_LEVELS) parents.set(child, parents.get(parent) ?? null)
      levels.set(child, Math.min(level, MAX_LEVELS))
    }
    return levels.get(id) ?? 1
  }

  return {
    has: (id: string) => parents.has(id),
    size: () => parents.size,
    add(id: string, parentId: string | null): void {
      keep(parentId ? 2 * ID_BYTES : ID_BYTES)
      parents.set(id, parentId)
    },
    alias(ref: string, id: string): void {
      if (aliases.has(ref)) return
      keep(ID_BYTES)
      aliases.set(ref, id)
    },
    /** The id of the entry that a file means by this name, if it has one. */
    find: (ref: string) => aliases.get(ref) ?? (parents.has(ref) ? ref : undefined),
    /** Repairs missing parents, cycles and too much nesting, and returns the deepest level. */
    async settle(): Promise<number> {
      for (const [id, parent] of parents) if (parent) parents.set(id, aliases.get(parent) ?? parent)
      let [deepest, steps] = [1, 0]
      for (const id of parents.keys()) {
        deepest = Math.max(deepest, place(id))
        if (++steps % STEPS_AT_A_TIME === 0) await yieldToOthers()
      }
      return deepest
    },
    levelOf: (id: string) => levels.get(id) ?? 1,
    parentOf: (id: string) => parents.get(id) ?? null,
  }
}

export type Outline = ReturnType<typeof createOutline>
