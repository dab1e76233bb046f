import { sql } from 'kysely'
import type { Database } from '../../platform/database/tables.ts'
import { TODO_EVENTS, type TodoEvent } from '../todos/edit.ts'
import { todoJsonAt } from '../todos/json.ts'
import { disableWebhook } from './deliveries.ts'

export const EVENT_TYPES = [...TODO_EVENTS, 'todo.due'] as const

const MAX_BACKLOG = 200_000
const TODOS_AT_A_TIME = 2000

type WebhookEvent = Omit<TodoEvent, 'type'> & { type: (typeof EVENT_TYPES)[number] }

/** Queues an event for each of the owner's webhooks that wants it, or for one of them, with the todos as they are now. */
export async function queueEvent(
  trx: Database,
  ownerId: string,
  { type, todoIds, share }: WebhookEvent,
  now: Date,
  webhookId?: string,
): Promise<void> {
  const wanting = trx
    .updateTable('webhooks')
    .set((eb) => ({ backlog: eb('backlog', '+', todoIds.length) }))
    .where('user_id', '=', ownerId)
    .where('events', '@>', sql.val([type]))
    .where('disabled_at', 'is', null)
    .returning(['id', 'backlog'])
  const head = JSON.stringify({ type, timestamp: now, share }).slice(0, -1)
  const payload = sql`concat(${head}::text, ',"data":', ${todoJsonAt('webhooks.todos_url')}, '}')`

  for (const { id, backlog } of await (webhookId ? wanting.where('id', '=', webhookId) : wanting).execute()) {
    if (backlog > MAX_BACKLOG && (await recount(trx, id, todoIds.length)) > MAX_BACKLOG) {
      await disableWebhook(trx, id, `More than ${MAX_BACKLOG} deliveries were waiting.`, now)
      continue
    }
    for (let start = 0; start < todoIds.length; start += TODOS_AT_A_TIME) {
      await sql`
        insert into deliveries (webhook_id, event, created_at, next_attempt_at, payload)
        select webhooks.id, ${type}, ${now}, ${now}, ${payload} from webhooks, todos
        where webhooks.id = ${id} and todos.id = any(${todoIds.slice(start, start + TODOS_AT_A_TIME)}) and owner_id = user_id`.execute(
        trx,
      )
    }
  }
}

async function recount(trx: Database, id: string, coming: number): Promise<number> {
  const pending = trx
    .selectFrom('deliveries')
    .select((eb) => eb(eb.fn.countAll<number>(), '+', coming).as('count'))
    .where('webhook_id', '=', id)
    .where('state', '=', 'pending')
  const { backlog } = await trx
    .updateTable('webhooks')
    .set({ backlog: pending })
    .where('id', '=', id)
    .returning('backlog')
    .executeTakeFirstOrThrow()
  return backlog
}
