import type { Actions } from '../data/actions.ts'
import type { Todo } from '../data/api.ts'
import type { Snapshot } from '../data/store.ts'
import { usePage } from './context.ts'
import { Select } from './fields.tsx'
import { restoreFocus } from './keyboard.ts'
import { IconButton } from './ui.tsx'

export const ownListsOf = ({ lists }: Snapshot): [string, string][] => [
  ['inbox', 'Inbox'],
  ...lists.filter(({ role }) => role === 'owner').map(({ id, name }): [string, string] => [id, name]),
]

const areDone = (todos: Todo[]) => todos.length > 0 && todos.every(({ completed }) => completed)

/** The commands that the selection bar and a row's shortcuts share. Each clears the selection afterwards. */
export function commandsFor(todos: Todo[], actions: Actions, onDone: () => void) {
  return {
    complete(): void {
      actions.complete(todos, !areDone(todos))
      onDone()
    },
    remove(): void {
      actions.remove(todos)
      onDone()
    },
  }
}

/** What can be done to several todos at once. */
export function SelectionBar({ todos, onAll, onDone }: { todos: Todo[]; onAll(): void; onDone(): void }) {
  const { actions, snapshot, store } = usePage()
  const isEmpty = todos.length === 0
  function end(): void {
    onDone()
    restoreFocus(() => undefined)
  }
  function move(id: string): void {
    actions.moveToList(todos, id === 'inbox' ? null : id)
    end()
  }
  const { complete, remove } = commandsFor(todos, actions, end)
  return (
    <section class="selection actions" aria-label="Selection">
      <strong role="status">{todos.length.toLocaleString()} selected</strong>
      <button type="button" onClick={onAll}>
        All
      </button>
      <button type="button" disabled={isEmpty} onClick={complete}>
        {areDone(todos) ? 'Reopen' : 'Complete'}
      </button>
      <Select
        label="Move to"
        isHidden
        value=""
        options={[['', 'Move to…'], ...ownListsOf(snapshot)]}
        disabled={!todos.some(({ owner }) => owner === store.userId)}
        onChange={move}
      />
      <button type="button" class="danger" disabled={isEmpty} onClick={remove}>
        Delete
      </button>
      <IconButton icon="close" label="Stop selecting" onClick={onDone} />
    </section>
  )
}
