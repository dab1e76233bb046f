import { parseArgs } from 'node:util'
import { fillSearchWords } from '../features/todos/store/search-words.ts'
import { installQueue } from '../server/database.ts'
import { readConfig } from './command.ts'
import { withMigratedDatabase } from './database.ts'

export const help = `Usage: sidetracked migrate

Applies the pending database migrations and exits. Several instances may run it at once.`

export async function run(args: string[]): Promise<undefined> {
  parseArgs({ args })
  const applied = await withMigratedDatabase(readConfig({ needsKeys: false }), async (db, names) => {
    await installQueue(db)
    await fillSearchWords(db)
    return names
  })
  console.log(applied.map((name) => `Applied ${name}`).join('\n') || 'The database is up to date.')
}
