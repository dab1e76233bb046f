import { Problem } from './errors.ts'

export interface LaneLimits {
  atOnce: number
  waiting: number
  /** How long one may wait. */
  patienceMs?: number
  /** Tells a client what there is too much of. */
  detail?: string
}

/** Lets a few in at once and the others in turn. Past the bounds on waiting, it refuses. */
export function createGate({
  atOnce,
  waiting,
  patienceMs,
  detail = 'The server is past its capacity.',
}: LaneLimits) {
  const queue = new Set<{ admit(): void; refuse(error: unknown): void }>()
  const overloaded = () => new Problem('overloaded', `${detail} Try again shortly.`)
  let inside = 0

  function wait(): Promise<void> {
    return new Promise((resolve, reject) => {
      const timer =
        patienceMs === undefined ? undefined : setTimeout(() => waiter.refuse(overloaded()), patienceMs)
      const end = () => {
        queue.delete(waiter)
        clearTimeout(timer)
      }
      const waiter = {
        admit: () => resolve(end()),
        refuse(error: unknown) {
          end()
          reject(error)
        },
      }
      queue.add(waiter)
    })
  }

  return {
    /** Returns nothing when there is no need to wait. */
    enter(): Promise<void> | undefined {
      if (inside >= atOnce) return queue.size < waiting ? wait() : Promise.reject(overloaded())
      inside++
      return undefined
    },
    leave(): void {
      const [next] = queue
      if (next) next.admit()
      else inside--
    },
    refuseWaiting(error: unknown): void {
      for (const waiter of queue) waiter.refuse(error)
    },
    isEmpty: () => inside === 0,
    waiting: () => queue.size,
  }
}

export type Gate = ReturnType<typeof createGate>

/** Runs each task behind its party's own gate. */
export function createLanesForEach(limits: LaneLimits) {
  const gates = new Map<string, Gate>()
  return async function inLaneOf<T>(party: string, task: () => Promise<T>): Promise<T> {
    const gate = gates.get(party) ?? createGate(limits)
    gates.set(party, gate)
    await gate.enter()
    try {
      return await task()
    } finally {
      gate.leave()
      if (gate.isEmpty()) gates.delete(party)
    }
  }
}

/** The same, with one gate for all. */
export function createLanes(limits: LaneLimits) {
  const inLaneOf = createLanesForEach(limits)
  return <T>(task: () => Promise<T>) => inLaneOf('', task)
}
