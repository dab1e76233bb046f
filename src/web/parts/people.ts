import { useEffect, useMemo, useState } from 'preact/hooks'
import { storedUserId } from '../data/account.ts'
import { call, userPath } from '../data/api.ts'
import { storage } from '../data/storage.ts'

interface StoredPeople {
  people: { id: string; name: string | null }[]
  /** The ids of what the user has shared with others. The name is stored in browsers, so it must stay. */
  given: { lists: string[]; todos: string[] }
}

export type People = ReturnType<typeof usePeople>

/**
 * Other users' names, and what this user has shared. Sync includes neither, so they are fetched whenever
 * `refreshKey` changes.
 */
export function usePeople(userId: string, refreshKey: unknown) {
  const [known, setKnown] = useState(
    () => storage.read<StoredPeople>('people') ?? { people: [], given: { lists: [], todos: [] } },
  )

  async function refresh(): Promise<void> {
    const read = <T>(route: string) => call<T>('GET', `${userPath(userId)}/${route}`)
    const [people, given] = await Promise.all([
      read<StoredPeople['people']>('people'),
      read<StoredPeople['given']>('sharing'),
    ])
    setKnown({ people, given })
  }
  useEffect(() => void (document.hidden || refresh().catch(() => {})), [refreshKey])
  // An answer may arrive after a sign-out, which must leave no names behind.
  useEffect(() => void (storedUserId() === userId && storage.write('people', known)), [known])

  return useMemo(() => {
    const [names, given] = [
      new Map(known.people.map(({ id, name }) => [id, name])),
      new Set([...known.given.lists, ...known.given.todos]),
    ]
    return { refresh, nameOf: (id: string) => names.get(id) || id, isShared: (id: string) => given.has(id) }
  }, [known])
}
