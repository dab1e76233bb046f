// What a card shows and saves for a change that is in conflict.

import type { Todo } from './api.ts'
import type { Change } from './queue.ts'
import { GONE } from './sender.ts'

/** The change with the other version as it is now, since that may have been edited or deleted after the conflict. */
export function withLatestRival(change: Change, todos: Map<string, Todo>): Change {
  const { stuck } = change
  if (!stuck?.theirs) return change
  const theirs = todos.get(stuck.theirs.id)
  if (!theirs) return { ...change, stuck: { reason: GONE } }
  return theirs.version < stuck.theirs.version ? change : { ...change, stuck: { ...stuck, theirs } }
}

/** Their notes and then mine, without repeating the lines with which both begin or end. */
export function bothNotes(base: string, mine: string, theirs: string): string {
  const [old, own, other] = [base.split('\n'), mine.split('\n'), theirs.split('\n')]
  // A line that only they have added to counts as shared.
  const isShared = (line?: string, their?: string) =>
    line !== undefined && (line === their || (!!line && old.includes(line) && their?.startsWith(line)))
  for (let at = 0; isShared(own[0], other[at]); at++) own.shift()
  for (let at = -1; isShared(own.at(-1), other.at(at)); at--) own.pop()
  return [theirs, own.join('\n').replace(/^\n+|\n+$/g, '')].filter(Boolean).join('\n\n')
}
