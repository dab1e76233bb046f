import type { Todo } from '../data/api.ts'
import { arranging } from '../data/arranging.ts'
import { storage } from '../data/storage.ts'
import { isNested, type Sort, type View } from '../data/views.ts'
import { usePage } from './context.ts'
import { IconButton } from './ui.tsx'

export const sortKeyOf = ({ kind, of }: View) => `sort:${kind}${kind === 'list' ? of : ''}`

export const sortOf = (view: View) =>
  storage.read<Sort>(sortKeyOf(view)) ?? (isNested(view) ? 'manual' : 'due')

/** The sort is read at each command, because an open todo is not drawn again when its list's sort changes. */
export function useArranging() {
  const { actions, store, route, notify } = usePage()
  return () => arranging(actions, store.snapshot().todos, sortOf(route), (text) => notify({ text }))
}

/** The buttons that do what dragging and the keys do. */
export function ArrangeButtons({ todos, canStep }: { todos: Todo[]; canStep?: boolean }) {
  const { route } = usePage()
  const arrange = useArranging()
  const [first] = todos
  return (
    <span class="arrange">
      {isNested(route) && canStep && first && (
        <>
          <IconButton icon="up" label="Move up" onClick={() => arrange().step(first, -1)} />
          <IconButton icon="down" label="Move down" onClick={() => arrange().step(first, 1)} />
        </>
      )}
      <IconButton
        icon="left"
        label="Take out of its parent"
        disabled={!first}
        onClick={() => arrange().outdent(todos)}
      />
      {isNested(route) && (
        <IconButton
          icon="subtask"
          label="Make a subtask of the todo above"
          disabled={!first}
          onClick={() => arrange().indent(todos)}
        />
      )}
    </span>
  )
}
