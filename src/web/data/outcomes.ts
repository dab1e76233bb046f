// Toasts that tell the truth. A command shows at once, before the server has seen it, so its toast is taken back if the
// command turns out not to have happened.

import type { Todo } from './api.ts'
import type { Store } from './store.ts'

export interface Toast {
  text: string
  /** May show a toast of its own, to say that it did not work. */
  undo?(): void
}

/** Queues changes, and returns a check of whether the page shows their result. */
export type Effect = () => () => boolean

export interface Command {
  /** Such as "Moved". */
  verb: string
  todos: Todo[]
  detail?: string
  /** What could not be done, if the verb does not fit that sentence. */
  participle?: string
  run: Effect
  undo?: Effect
}

export const describe = (todos: Todo[]) =>
  todos.length === 1 ? `“${todos[0]?.title}”` : `${todos.length.toLocaleString()} todos`

export function createOutcomes(store: Store, notify: (toast: Toast) => void) {
  /** Only the latest command is watched, because it may rightly have replaced the results of earlier ones. */
  let watched: { keys: Set<string>; holds(): boolean; failure: string } | undefined

  function attempt(effect: Effect, toast: Toast, failure: string): void {
    const keysNow = () => store.snapshot().changes.map(({ key }) => key)
    const earlier = new Set(keysNow())
    const holds = effect()
    const keys = new Set(keysNow().filter((key) => !earlier.has(key)))
    watched = holds() ? { keys, holds, failure } : undefined
    notify(watched ? toast : { text: failure })
  }

  return {
    perform({ verb, todos, detail = '', participle = verb.toLowerCase(), run, undo }: Command): void {
      if (todos.length === 0) return
      const [text, isOne] = [`${verb} ${describe(todos)}${detail}`, todos.length === 1]
      const takeBack = (effect: Effect) => () =>
        attempt(
          effect,
          { text: `Undone: ${text}` },
          `${isOne ? 'That could not' : 'Not all of that could'} be undone.`,
        )
      attempt(
        run,
        { text, undo: undo && takeBack(undo) },
        `${isOne ? `${describe(todos)} could not` : `Not all ${describe(todos)} could`} be ${participle}.`,
      )
    },
    /** To be called when the queue changes. Once the server has answered the latest command, corrects its toast. */
    review(): void {
      if (!watched) return
      const { keys, holds, failure } = watched
      const left = store.snapshot().changes.filter(({ key }) => keys.has(key))
      if (left.some(({ stuck }) => !stuck)) return
      watched = undefined
      if (left.length > 0 || !holds()) notify({ text: failure })
    },
  }
}
