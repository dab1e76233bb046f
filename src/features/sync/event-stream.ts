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
  /** Admits the caller afresh, and reads the page after a cursor if there is news. */
  read(cursor: string, hasChanges: boolean): Promise<Changes | undefined>
  /** Throws once the caller's token has expired or is revoked. Runs after every poll, so it is cheap. */
  assertAllowed(): void
}

/** Server-sent events. A page is read only when the client has taken the one before, so none pile up. */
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
    // A poll that came meanwhile compared against the old head; the next one will tell if more is new.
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
