import { parseArgs } from 'node:util'
import { fillSearchWords } from '../features/todos/search-words.ts'
import { withDatabase } from '../platform/database/locate.ts'
import { migrate } from '../platform/database/migrate.ts'
import { installQueue } from '../server/database.ts'
import { readConfig, stderrLogger } from './command.ts'

export const help = `Usage: sidetracked migrate

Applies the pending database migrations and exits. Several instances may run it at once.`

export async function run(args: string[]): Promise<undefined> {
  parseArgs({ args })
  const applied = await withDatabase(readConfig({ needsKeys: false }), stderrLogger, async (db, url) => {
    const names = await migrate(url)
    await installQueue(db)
    await fillSearchWords(db)
    return names
  })
  console.log(applied.map((name) => `Applied ${name}`).join('\n') || 'The database is up to date.')
}
