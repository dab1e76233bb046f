import { useLayoutEffect, useMemo, useState } from 'preact/hooks'
import { pathOf } from '../data/tree.ts'
import { usePage } from './context.ts'

export const toggled = (ids: Set<string>, id: string) =>
  new Set(ids.has(id) ? [...ids].filter((one) => one !== id) : [...ids, id])

/** The ids of the todos whose subtasks are folded away, and a function that folds or unfolds one. */
export function useFolding() {
  const { store, snapshot } = usePage()
  const [ids, setIds] = useState(new Set<string>())
  // A new todo's id changes when the server confirms it, so map the remembered ids to the current ones.
  const folded = useMemo(() => new Set([...ids].map(store.serverId)), [ids, snapshot.todos])
  const latest = snapshot.changes.at(-1)

  // A todo that the person has just added or moved must not vanish under a folded parent.
  useLayoutEffect(() => {
    if (latest?.kind !== 'move' && latest?.kind !== 'create') return
    const above = pathOf(snapshot.todos, latest.todo.id).slice(1)
    const left = [...folded].filter((id) => !above.some((todo) => todo.id === id))
    if (left.length < folded.size) setIds(new Set(left))
  }, [latest?.key])

  return [folded, (id: string) => setIds(toggled(folded, id))] as const
}
