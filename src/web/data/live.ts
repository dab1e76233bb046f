import { ROOT, userPath } from './api.ts'
import type { SyncListener } from './device.ts'

const FIRST_RETRY_MS = 500
const LONGEST_RETRY_MS = 10_000

/** Catches up through /changes, then listens to /events, and starts over whenever that fails. */
export function subscribe(userId: string, { catchUp, onChanges, onTrouble }: SyncListener): () => void {
  let stream: EventSource | undefined
  let timer: number | undefined
  let failures = 0
  let generation = 0

  function disconnect(): void {
    generation++
    stream?.close()
    clearTimeout(timer)
  }

  function retry(): void {
    disconnect()
    timer = setTimeout(connect, Math.min(FIRST_RETRY_MS * 2 ** failures++, LONGEST_RETRY_MS))
  }

  async function connect(): Promise<void> {
    disconnect()
    const startedIn = generation
    let cursor: string | undefined
    try {
      cursor = await catchUp()
    } catch (error) {
      if (startedIn !== generation) return
      retry()
      return onTrouble(error)
    }
    // Browsers allow only six connections to a server, so a hidden tab does not keep a stream open.
    if (startedIn !== generation || document.hidden) return
    stream = new EventSource(`${ROOT}${userPath(userId)}/events?since=${cursor}`)
    stream.onmessage = ({ data }) => {
      failures = 0
      onChanges(JSON.parse(data))
    }
    stream.onerror = retry
    stream.addEventListener('end', retry)
  }

  const listening = new AbortController()
  const { signal } = listening
  addEventListener('online', connect, { signal })
  addEventListener('offline', () => onTrouble(undefined), { signal })
  document.addEventListener('visibilitychange', () => (document.hidden ? stream?.close() : connect()), {
    signal,
  })
  void connect()

  return () => {
    listening.abort()
    disconnect()
  }
}
