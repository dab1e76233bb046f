// When the copies of a repeating todo's subtasks are due.

import { anyOf } from '../../../platform/database/ids.ts'
import { type Due, shiftByDaysBetween } from '../../recurrence/next.ts'
import { dueOf } from '../due.ts'
import type { WriteContext } from '../store/context.ts'

/** As many days as lie between two dates. */
export type Shift = [from: Due, to: Due]

interface Dated {
  id: string
  due_at: Date | null
  due_is_day: boolean
  scheduled_due: string | null
}

const dueIn = ({ due_at, due_is_day }: Dated) => due_at && { ms: due_at.getTime(), isDay: due_is_day }
const scheduledIn = (todo: Dated) => (todo.scheduled_due ? dueOf(todo.scheduled_due) : dueIn(todo))

/**
 * The new due date of each subtask that gets one. The todos come parents first.
 * A subtask moves by as many days as its parent. If it repeats
 * and has been completed under that parent, those days count from its first occurrence there, and it never moves back.
 */
export async function shiftSubtasks(
  { db }: WriteContext,
  [root, ...subtasks]: (Dated & { parent_id: string | null })[],
  rootShift: Shift,
  timeZone: string,
): Promise<Map<string, Date>> {
  const dues = new Map<string, Date>()
  if (!root || subtasks.length === 0) return dues
  const completed = await db
    .selectFrom('todos')
    .select(['id', 'next_id', 'due_at', 'due_is_day', 'scheduled_due'])
    .where('parent_id', '=', anyOf([...new Set(subtasks.flatMap(({ parent_id }) => parent_id ?? []))]))
    .where('next_id', 'is not', null)
    .execute()
  const previous = new Map(completed.map((todo) => [todo.next_id, todo]))
  function firstOf(todo: Dated): Dated {
    let first = todo
    // Deleting each link also ends the walk on a cycle, which an import can make.
    for (let earlier = previous.get(first.id); earlier; earlier = previous.get(first.id)) {
      previous.delete(first.id)
      first = earlier
    }
    return first
  }

  const shifts = new Map<string | null, Shift>([[root.id, rootShift]])
  for (const todo of subtasks) {
    const [shift, due, first] = [shifts.get(todo.parent_id), dueIn(todo), firstOf(todo)]
    if (!shift || !due) {
      if (shift) shifts.set(todo.id, shift)
      continue
    }
    const target = shiftByDaysBetween(scheduledIn(first) ?? due, ...shift, timeZone)
    if (first !== todo && target.ms <= due.ms) continue
    shifts.set(todo.id, first === todo ? shift : [due, target])
    dues.set(todo.id, new Date(shiftByDaysBetween(due, due, target, timeZone).ms))
  }
  return dues
}
