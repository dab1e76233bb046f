// The frame around every operation that writes: lock the owner, run the operation, record its changes, commit.

import { sql } from 'kysely'
import type { Principal } from '../../../auth/tokens/principal.ts'
import { forbidden } from '../../../auth/users/ids.ts'
import { ensureUser } from '../../../auth/users/queries.ts'
import type { Clock } from '../../../platform/clock.ts'
import { ignoreFailure } from '../../../platform/database/connection.ts'
import { WAIT_FOR_LOCKS } from '../../../platform/database/locks.ts'
import type { Pool } from '../../../platform/database/pool.ts'
import type { Transaction } from '../../../platform/database/transaction.ts'
import { codeOf } from '../../../platform/errors.ts'
import { createKeyedQueue } from '../../../platform/semaphore.ts'
import type { Counts, TodoEvent, WriteContext } from './context.ts'
import { type Changed, recordChanges } from './feed.ts'
import { findAnswer, type Idempotency, keepAnswer } from './idempotency.ts'
import { assertListsFit, saveCounts, tooManyTodos } from './limits.ts'

/** One owner's writes would wait for the same lock anyway. Waiting here instead, they hold no connection. */
const QUEUE_LIMITS = {
  concurrency: 1,
  maxWaiting: 255,
  detail: 'Too many changes to these todos are waiting.',
  advice: 'Send fewer at a time.',
  // When the database is away, all who wait hear so at once, not one timeout after another.
  failsAll: (error: unknown) => codeOf(error) === 'database_unavailable',
}

/** Hears of the writes of an owner who has webhooks, inside their transaction. */
export interface WriteListener {
  /** Must send its first statement at once, since a later one may change the todos again. */
  onEvent(tx: WriteContext, event: TodoEvent): Promise<void>
  /** Called once, at the end, with every todo that changed. */
  onChanged(tx: WriteContext, todoIds: string[]): void
}

export interface WriteOptions<Result> {
  /** Whose todos and lists it changes; the actor's own by default. */
  ownerId?: string
  /** For a write that may touch a whole account. It has more time, and waits for the feeds' locks. */
  isBulk?: boolean
  /** Runs every check, returns the result, and rolls back. */
  isDryRun?: boolean
  /** Locks the actor's account as well as the owner's. */
  locksActor?: boolean
  idempotency?: Idempotency<Result>
}

export type Operation<Result> = (tx: WriteContext) => Promise<Result>

export type Writer = ReturnType<typeof createWriter>

/** Ends a transaction with a result, but with no commit. */
class Rollback<Result> {
  readonly result: Result
  constructor(result: Result) {
    this.result = result
  }
}

/** The actor's account was erased since this instance last saw it. */
class AccountErased {}

type Account = Counts & { id: string; provider: string; webhooks: number }

export function createWriter(pool: Pool, clock: Clock, maxTodos: number, listener: WriteListener) {
  const enqueue = createKeyedQueue(QUEUE_LIMITS)

  async function run<Result>(
    trx: Transaction,
    actor: Principal,
    operation: Operation<Result>,
    options: WriteOptions<Result>,
  ): Promise<Result> {
    const { ownerId = actor.id, idempotency } = options
    const now = new Date(clock.now())
    const changed: Changed = { todoIds: [], resyncs: [] }
    const grownLists = new Set<string>()
    const growth: Counts = { todos: 0, trash: 0 }
    const checks: Promise<void>[] = []
    let owner: Account | undefined

    // The operation starts at once, so that its first read travels with the lock. PostgreSQL runs it after the lock.
    const locked = ignoreFailure(lock(trx, actor, now, options).then((account) => (owner = account)))
    function lockedOwner(): Account {
      if (!owner) throw new Error('An operation must check its actor before it writes.')
      return owner
    }

    const tx: WriteContext = {
      ...trx,
      actor,
      ownerId,
      now,
      locked,
      emit(event) {
        if (!event.share) for (const id of event.todoIds) changed.todoIds.push(id)
        if (lockedOwner().webhooks > 0 && event.todoIds.length > 0)
          checks.push(ignoreFailure(listener.onEvent(tx, event)))
      },
      resyncFor: (userIds, subjects) =>
        void (userIds.length > 0 && changed.resyncs.push({ userIds, ...subjects })),
      checkListLimit: (listId) => void (listId && grownLists.add(listId)),
      count({ todos = 0, trash = 0 }) {
        if (todos > 0 && lockedOwner().todos + growth.todos + todos > maxTodos) throw tooManyTodos(maxTodos)
        growth.todos += todos
        growth.trash += trash
      },
    }

    // What the lock finds, such as a retry's first answer, comes before any refusal by the operation.
    const result = await operation(tx).finally(() => locked)
    const { todos, trash, webhooks } = lockedOwner()
    await Promise.all([
      ...checks,
      assertListsFit(tx, [...grownLists], todos + growth.todos),
      idempotency && keepAnswer(tx, idempotency, result),
    ])
    if (webhooks > 0 && changed.todoIds.length > 0) listener.onChanged(tx, changed.todoIds)
    saveCounts(tx, { todos, trash }, growth, maxTodos)
    await recordChanges(trx, ownerId, changed, now)
    if (options.isDryRun) throw new Rollback(result)
    return result
  }

  async function transact<Result>(
    actor: Principal,
    operation: Operation<Result>,
    options: WriteOptions<Result>,
  ): Promise<Result> {
    try {
      return await pool.transact(actor.id, (trx) => run(trx, actor, operation, options), options)
    } catch (error) {
      if (error instanceof Rollback) return error.result
      if (!(error instanceof AccountErased)) throw error
      await ensureUser(pool.dbFor(actor.id), actor, new Date(clock.now()))
      return transact(actor, operation, options)
    }
  }

  function write<Result>(actor: Principal, operation: Operation<Result>, options: WriteOptions<Result> = {}) {
    const { ownerId = actor.id } = options
    // Editors queue under their own key, so that an editor waiting for a connection does not block the owner.
    const key = ownerId === actor.id ? ownerId : `${ownerId}\n${actor.id}`
    return enqueue(key, () => transact(actor, operation, options))
  }

  return Object.assign(write, { enqueue })
}

/** Locks the owner and returns their account, unless the request is a retry that has been answered already. */
async function lock<Result>(
  trx: Transaction,
  actor: Principal,
  now: Date,
  { ownerId = actor.id, locksActor, isBulk, idempotency }: WriteOptions<Result>,
): Promise<Account> {
  const ids = locksActor ? [ownerId, actor.id] : [ownerId]
  // A key has a lock of its own, since a member may send one key to two owners at once.
  const locking = trx.send(sql<Account>`
    select id, provider, todo_count as todos, trash_count as trash, webhook_count as webhooks,
      pg_advisory_xact_lock(hashtext(${actor.id}), hashtext(${idempotency?.key ?? null}))
    from users where id in (${sql.join(ids)}) order by id for no key update`)
  if (isBulk) void trx.send(WAIT_FOR_LOCKS)
  const finding = idempotency && ignoreFailure(findAnswer(trx, actor.id, idempotency, now))

  const accounts = await locking
  if (
    ids.includes(actor.id) &&
    !accounts.some(({ id, provider }) => id === actor.id && provider === actor.provider)
  )
    throw new AccountErased()
  const owner = accounts.find(({ id }) => id === ownerId)
  if (!owner) throw forbidden()
  const answer = await finding
  if (answer) throw new Rollback(answer)
  return owner
}
