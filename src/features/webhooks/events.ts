import { sql } from 'kysely'
import type PgBoss from 'pg-boss'
import type { Database } from '../../platform/database/tables.ts'
import { FIELDS_JSON } from '../todos/row.ts'
import { disableWebhook, enqueue } from './deliveries.ts'

export const EVENT_TYPES = [
  'todo.created',
  'todo.updated',
  'todo.completed',
  'todo.deleted',
  'todo.shared',
  'todo.due',
] as const

export type EventType = (typeof EVENT_TYPES)[number]

const MAX_BACKLOG = 200_000
const TODOS_AT_A_TIME = 2000

export interface TodoEvent {
  type: EventType
  todoIds: string[]
  /** For `todo.shared`. */
  share?: { userId: string; role: string }
}

/** Queues an event for each of the owner's webhooks that wants it, or for one of them, with the todos as they are now. */
export async function queueEvent(
  trx: Database,
  queue: PgBoss,
  ownerId: string,
  event: TodoEvent,
  now: Date,
  webhookId?: string,
): Promise<void> {
  const { rows: webhooks } = await sql<{ id: string; backlog: number }>`
    update webhooks set backlog = backlog + ${event.todoIds.length}
    where user_id = ${ownerId} and ${event.type} = any(events) and disabled_at is null
      and id = coalesce(${webhookId ?? null}, id)
    returning id, backlog`.execute(trx)
  const head = JSON.stringify({ type: event.type, timestamp: now, share: event.share }).slice(0, -1)

  for (const { id, backlog } of webhooks) {
    if (backlog > MAX_BACKLOG && (await recount(trx, id, event.todoIds.length)) > MAX_BACKLOG) {
      await disableWebhook(trx, id, `More than ${MAX_BACKLOG} deliveries were waiting.`, now)
      continue
    }
    for (let start = 0; start < event.todoIds.length; start += TODOS_AT_A_TIME) {
      const { rows } = await sql<{ id: string }>`
        insert into deliveries (webhook_id, event, created_at, next_attempt_at, payload)
        select webhooks.id, ${event.type}, ${now}, ${now}, concat(${head}::text, ',"data":{"id":"', todos.id,
          '","url":', to_json(todos_url || todos.id), ',"owner":', to_json(owner_id), ',', ${sql.raw(FIELDS_JSON)}, '}}')
        from webhooks, todos
        where webhooks.id = ${id} and todos.id = any(${event.todoIds.slice(start, start + TODOS_AT_A_TIME)}) and owner_id = user_id
        returning id`.execute(trx)
      await enqueue(
        trx,
        queue,
        rows.map(({ id }) => ({ id, userId: ownerId })),
      )
    }
  }
}

async function recount(trx: Database, id: string, coming: number): Promise<number> {
  const { rows } = await sql<{ backlog: number }>`
    update webhooks set backlog = ${coming} + (select count(*) from deliveries where webhook_id = ${id} and state = 'pending')
    where id = ${id} returning backlog`.execute(trx)
  return rows[0]?.backlog ?? 0
}
