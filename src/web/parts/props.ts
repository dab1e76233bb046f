import type { Role, Todo } from '../data/api.ts'
import type { Snapshot, Store } from '../data/store.ts'
import type { Toast } from './toaster.tsx'

export interface ViewProps {
  store: Store
  snapshot: Snapshot
  notify(toast: Toast): void
}

export interface RowProps extends ViewProps {
  todo: Todo
  role: Role | 'owner'
  onStep(by: number): void
  onDrop(id: string): void
  onTag(tag: string): void
}
