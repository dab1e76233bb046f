import type { Clock } from '../../platform/clock.ts'
import { Problem } from '../../platform/errors.ts'
import { type Changes, changesJson } from './changes.ts'
import type { Hub } from './hub.ts'

const HEARTBEAT_MS = 15_000
const HEARTBEAT = ': heartbeat\n\n'
const RECONNECT_MS = 2000

export interface StreamOptions {
  hub: Hub
  clock: Clock
  userId: string
  base: string
  first: Changes
  /** Authenticates the caller again and, if `hasChanges`, reads the page after the cursor. */
  read(cursor: string, hasChanges: boolean): Promise<Changes | undefined>
  /** Throws if the caller's token has expired or been revoked. It runs after every poll, so it must be cheap. */
  assertAllowed(): void
}

/** Streams changes as server-sent events. A page is read only once the last is consumed, to bound memory. */
export function eventStream({
  hub,
  clock,
  userId,
  base,
  first,
  read,
  assertAllowed,
}: StreamOptions): ReadableStream<Uint8Array> {
  let { cursor, head, more: hasChanges } = first
  let sentAt = clock.now()
  let isClosed = false
  let wake = () => {}
  let output: ReadableStreamDefaultController<Uint8Array>

  const unsubscribe = hub.subscribe(userId, {
    end,
    onPoll(latest) {
      try {
        assertAllowed()
      } catch (error) {
        return end(error)
      }
      hasChanges ||= latest !== undefined && latest !== head
      if (isDue()) wake()
    },
  })

  const isDue = () => hasChanges || clock.now() - sentAt >= HEARTBEAT_MS

  function send(text: string): void {
    sentAt = clock.now()
    if (!isClosed) output.enqueue(Buffer.from(text))
  }

  function cancel(): void {
    isClosed = true
    unsubscribe()
    wake()
  }

  function end(reason: unknown): void {
    if (isClosed) return
    if (reason instanceof Problem) {
      send(`event: end\ndata: ${JSON.stringify({ code: reason.code, detail: reason.message })}\n\n`)
      output.close()
    } else output.error(reason)
    cancel()
  }

  const eventOf = (changes: Changes) => `id: ${changes.cursor}\ndata: ${changesJson(base, changes)}\n\n`

  async function pull(): Promise<void> {
    if (!isDue())
      await new Promise<void>((resolve) => {
        wake = resolve
      })
    if (isClosed) return
    const reading = read(cursor, hasChanges)
    hasChanges = false
    const changes = await reading
    if (!changes) return send(HEARTBEAT)
    ;({ cursor, head } = changes)
    // Polls during the read compared against the old head, so their result is dropped. The next poll checks again.
    hasChanges = changes.more
    send(
      [changes.todos, changes.removed, changes.lists, changes.removedLists].some(({ length }) => length > 0)
        ? eventOf(changes)
        : HEARTBEAT,
    )
  }

  return new ReadableStream(
    {
      start(controller) {
        output = controller
        send(`retry: ${RECONNECT_MS}\n${eventOf(first)}`)
      },
      pull: () => pull().catch(end),
      cancel,
    },
    { highWaterMark: 0 },
  )
}
