import { Problem } from '../../platform/errors.ts'

const MAX_WAITING_WRITES = 256

/**
 * Runs one user's writes one at a time. They would wait for the same row lock anyway; waiting here
 * instead keeps one busy user from holding every connection of the pool.
 */
export function createTurns() {
  const lines = new Map<string, { last: Promise<unknown>; length: number }>()

  return async function inTurn<T>(userId: string, work: () => Promise<T>): Promise<T> {
    const line = lines.get(userId) ?? { last: Promise.resolve(), length: 0 }
    if (line.length >= MAX_WAITING_WRITES) {
      throw new Problem('overloaded', 'Too many changes to these todos are waiting. Send fewer at a time.')
    }
    lines.set(userId, line)
    line.length++
    const turn = line.last.then(work)
    // When the database is away, all who wait hear so at once, not one timeout after another.
    line.last = turn.catch((error) => {
      if (error instanceof Problem && error.code === 'database_unavailable') {
        if (lines.get(userId) === line) lines.delete(userId)
        throw error
      }
    })
    line.last.catch(() => {})
    try {
      return await turn
    } finally {
      if (--line.length === 0 && lines.get(userId) === line) lines.delete(userId)
    }
  }
}
