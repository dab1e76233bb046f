import { parseArgs } from 'node:util'
import { recordBreak } from '../platform/database/history.ts'
import { withDatabase } from '../platform/database/locate.ts'
import { migrate } from '../platform/database/migrate.ts'
import { readConfig, stderrLogger } from './command.ts'

export const help = `Usage: sidetracked restored

Run it after restoring a backup, before clients return. Their sync cursors then get 410, so they fetch afresh,
and no todo gets a version that a lost edit already had.`

export async function run(args: string[]): Promise<undefined> {
  parseArgs({ args })
  await withDatabase(readConfig({ needsKeys: false }), stderrLogger, async (db, url) => {
    await migrate(url)
    await recordBreak(db)
  })
  console.log(
    'Done. Every client will sync afresh. Revocations made since the backup are lost: make them again.',
  )
}
