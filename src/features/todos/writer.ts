import type { Principal } from '../../auth/tokens/principal.ts'
import { forbidden } from '../../auth/users/ids.ts'
import { ensureUser } from '../../auth/users/queries.ts'
import type { Clock } from '../../platform/clock.ts'
import { waitForLocks } from '../../platform/database/locks.ts'
import type { Pool } from '../../platform/database/pool.ts'
import type { Database } from '../../platform/database/tables.ts'
import { codeOf, Problem } from '../../platform/errors.ts'
import { createKeyedQueue } from '../../platform/semaphore.ts'
import { assertListsFit } from './audience.ts'
import { createQuickWriter } from './create.ts'
import type { Counts, Edit, TodoEvent } from './edit.ts'
import { createTodo } from './edits.ts'
import type { Reach } from './queries.ts'
import { type Changed, type Grant, recordChanges } from './record.ts'
import type { TodoRow } from './row.ts'
import type { TodoInput } from './schema.ts'

/** One owner's writes would wait for the same lock anyway. Waiting here instead, they hold no connection. */
const TURNS = {
  concurrency: 1,
  maxWaiting: 255,
  detail: 'Too many changes to these todos are waiting.',
  advice: 'Send fewer at a time.',
  // When the database is away, all who wait hear so at once, not one timeout after another.
  failsAll: (error: unknown) => codeOf(error) === 'database_unavailable',
}

/** Hears of the writes of an owner who has webhooks, inside their transaction. */
export interface WriteListener {
  onEvent(trx: Database, ownerId: string, event: TodoEvent, now: Date): Promise<void>
  /** Called once, at the end, with every todo that changed. */
  onChanged(trx: Database, ownerId: string, todoIds: string[]): Promise<void>
}

export type Writer = ReturnType<typeof createWriter>

/**
 * The one path of every change to a todo: lock the owner, do the work, record the changes, commit.
 * A transaction locks one owner and then the feeds. One that finds a lock taken starts over a little later.
 */
export function createWriter(pool: Pool, clock: Clock, maxTodos: number, listener: WriteListener) {
  const inTurn = createKeyedQueue(TURNS)
  const createAtOnce = createQuickWriter(pool, maxTodos)

  async function lockOwner(
    trx: Database,
    actor: Principal,
    ownerId: string,
  ): Promise<Counts & { webhooks: number }> {
    const owner = await trx
      .selectFrom('users')
      .select(['provider', 'todo_count as todos', 'trash_count as trash', 'webhook_count as webhooks'])
      .where('id', '=', ownerId)
      .forNoKeyUpdate()
      .executeTakeFirst()
    if (owner && (ownerId !== actor.id || owner.provider === actor.provider)) return owner
    if (ownerId !== actor.id) throw forbidden()
    // The account was erased since this instance last saw it, so this request starts a new one.
    await ensureUser(trx, actor, new Date(clock.now()))
    return lockOwner(trx, actor, ownerId)
  }

  async function keepCounts(trx: Database, { actorId, ownerId }: Reach, before: Counts, after: Counts) {
    if (after.todos === before.todos && after.trash === before.trash) return
    // Only as many go as just came, so that lowering the limit does not empty anyone's trash.
    const overflow = Math.max(Math.min(after.trash - maxTodos, after.trash - before.trash), 0)
    if (overflow > 0 && actorId !== ownerId)
      throw new Problem(
        'conflict',
        `The owner's trash holds at most ${maxTodos} todos. Ask them to empty it.`,
      )
    if (overflow > 0) await dropOldestTrash(trx, ownerId, overflow)
    await trx
      .updateTable('users')
      .set({ todo_count: after.todos, trash_count: after.trash - overflow })
      .where('id', '=', ownerId)
      .execute()
  }

  async function edit<T>(
    trx: Database,
    actor: Principal,
    ownerId: string,
    work: (edit: Edit) => Promise<T>,
    isBulk: boolean,
  ): Promise<T> {
    const before = await lockOwner(trx, actor, ownerId)
    if (isBulk) await waitForLocks(trx)
    const after = { ...before }
    const now = new Date(clock.now())
    const changed: Changed = { todos: [], shares: [], grants: [] }
    const filled = new Set<string>()

    function count({ todos = 0, trash = 0 }): void {
      if (todos > 0 && after.todos + todos > maxTodos) throw tooManyTodos(maxTodos)
      after.todos += todos
      after.trash += trash
    }

    async function announce(event: TodoEvent): Promise<void> {
      for (const todoId of event.isBlocked ? [] : event.todoIds) {
        if (event.share) changed.shares.push({ todoId, userId: event.share.userId })
        else changed.todos.push(todoId)
      }
      if (before.webhooks > 0 && event.todoIds.length > 0) await listener.onEvent(trx, ownerId, event, now)
    }
    const withdraw = (todoId: string, userId: string) => void changed.shares.push({ todoId, userId })
    const regrant = (grant: Grant) => void changed.grants.push(grant)
    const fill = (listId: string | null) => void (listId && filled.add(listId))

    const result = await work({
      trx,
      actorId: actor.id,
      ownerId,
      now,
      announce,
      withdraw,
      regrant,
      fill,
      count,
    })
    if (filled.size > 0) await assertListsFit(trx, ownerId, [...filled])
    if (before.webhooks > 0 && changed.todos.length > 0) await listener.onChanged(trx, ownerId, changed.todos)
    await keepCounts(trx, { actorId: actor.id, ownerId }, before, after)
    await recordChanges(trx, ownerId, changed, now)
    return result
  }

  const on =
    (isBulk: boolean) =>
    <T>(actor: Principal, work: (edit: Edit) => Promise<T>, ownerId = actor.id): Promise<T> =>
      // An editor has a line apart, or their wait for the pool would be the owner's too.
      inTurn(ownerId === actor.id ? ownerId : `${ownerId}\n${actor.id}`, () =>
        pool.transact(actor.id, (trx) => edit(trx, actor, ownerId, work, isBulk), { isBulk }),
      )
  const write = on(false)

  async function create(owner: Principal, input: TodoInput): Promise<TodoRow> {
    const row = await inTurn(owner.id, () => createAtOnce(owner, input, new Date(clock.now())))
    return row ?? write(owner, (edit) => createTodo(edit, input))
  }

  /** Gives what a bulk write would, every check included, and rolls it back. */
  function rehearse<T>(owner: Principal, work: (edit: Edit) => Promise<T>): Promise<T> {
    let result: T
    const undo = new Error('A rehearsal ends here.')
    const attempt = async (trx: Database) => {
      result = await edit(trx, owner, owner.id, work, true)
      throw undo
    }
    return inTurn(owner.id, () => pool.transact(owner.id, attempt, { isBulk: true })).catch((error) =>
      error === undo ? result : Promise.reject(error),
    )
  }

  return Object.assign(write, { bulk: on(true), create, rehearse })
}

export const tooManyTodos = (maxTodos: number) =>
  new Problem('conflict', `An account holds at most ${maxTodos} todos. Delete some to make room.`)

async function dropOldestTrash(trx: Database, ownerId: string, count: number): Promise<void> {
  const oldest = trx
    .selectFrom('todos')
    .select('id')
    .where('owner_id', '=', ownerId)
    .where('deleted_at', 'is not', null)
    .orderBy('deleted_at')
    .orderBy('id')
    .limit(count)
  await trx.deleteFrom('todos').where('id', 'in', oldest).execute()
}
