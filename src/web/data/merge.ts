import type { Fields, Todo } from './api.ts'
import { dueOf, partsOf } from './due.ts'
import type { Change } from './queue.ts'

/** Two values for one of these are for the author to choose between. For the others, the later one stands. */
const CONFLICTING_FIELDS = ['title', 'notes', 'priority', 'recurrence'] as const

/** Whether a field is set by a click or a drag, so that no one's words are in it. */
export const isStructural = (name: string) => ['completed', 'listId', 'parentId', 'order'].includes(name)

/** The server gives a repeat's fields in an order of its own. */
const canonicalJson = (value: unknown) =>
  JSON.stringify(value instanceof Object ? Object.entries(value).sort() : (value ?? null))

export const isSame = (a: unknown, b: unknown) => a === b || canonicalJson(a) === canonicalJson(b)

/** FNV-1a. */
export function digest(value: unknown): number {
  let hash = 0x811c9dc5
  for (const character of `${value}`) hash = Math.imul(hash ^ (character.codePointAt(0) ?? 0), 0x01000193)
  return hash
}

/** The side that changed a value, or nothing if both did so differently. */
const mergeValue = <T>(base: T, mine: T, theirs: T) =>
  isSame(base, theirs) || isSame(mine, theirs) ? mine : isSame(base, mine) ? theirs : undefined

/** One may set the time while another moves the day. */
function mergeDue(
  base: string | null,
  mine: string | null,
  theirs: string | null,
): string | null | undefined {
  const whole = mergeValue(base, mine, theirs)
  if (whole !== undefined || !mine || !theirs) return whole
  const [day, time] = (['day', 'time'] as const).map((part) =>
    mergeValue(partsOf(base)[part], partsOf(mine)[part], partsOf(theirs)[part]),
  )
  return day === undefined || time === undefined ? undefined : dueOf(day, time)
}

/** The patch that makes a change to the todo as it now is. Nothing, if that would undo someone's edit. */
export function merge(
  { todo: base, patch = {}, via = [] }: Change,
  theirs: Todo,
): Partial<Fields> | undefined {
  const conflicts = (name: (typeof CONFLICTING_FIELDS)[number]) =>
    name in patch &&
    !isSame(theirs[name], base[name]) &&
    !isSame(theirs[name], patch[name]) &&
    !via.includes(digest(theirs[name]))
  if (CONFLICTING_FIELDS.some(conflicts)) return undefined

  const merged = { ...patch }
  const { tags, due } = patch
  if (tags) {
    const kept = theirs.tags.filter((tag) => tags.includes(tag) || !base.tags.includes(tag))
    merged.tags = [...new Set([...kept, ...tags.filter((tag) => !base.tags.includes(tag))])]
  }
  if (due !== undefined) merged.due = mergeDue(base.due, due, theirs.due)
  return due !== undefined && merged.due === undefined ? undefined : merged
}
