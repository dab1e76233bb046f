import { Problem } from '../../platform/errors.ts'

/** Runs a few tasks at once and the others in turn. Past the bound on those that wait, it refuses. */
export function createLanes({ atOnce, waiting }: { atOnce: number; waiting: number }) {
  const queue: (() => void)[] = []
  let running = 0

  return async function inLane<T>(task: () => Promise<T>): Promise<T> {
    if (running < atOnce) running++
    else if (queue.length < waiting) await new Promise<void>((resolve) => queue.push(resolve))
    else throw new Problem('overloaded', 'Too many sign-ins are being renewed. Try again shortly.')
    try {
      return await task()
    } finally {
      const next = queue.shift()
      if (next) next()
      else running--
    }
  }
}
