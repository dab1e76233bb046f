import type { Guards } from '../../auth/guards.ts'
import type { Clock } from '../../platform/clock.ts'
import type { Database } from '../../platform/database/tables.ts'
import type { Writer } from './writer.ts'

/** What the routes on todos depend on, here and in the features above. */
export interface TodoServices extends Guards {
  db: Database
  clock: Clock
  write: Writer
}
