import { parseArgs } from 'node:util'
import { loadConfig } from '../config.ts'
import { examineSetUp } from './diagnosis/doctor.ts'
import { readEnvironment } from './environment.ts'

export const help = `Usage: sidetracked doctor

Checks the settings, the port, the database, each provider's keys, the sign-in and the time zone rules, and says
how to fix what fails. Secrets are masked. To learn why one token is refused, use "sidetracked explain".`

export async function run(args: string[]): Promise<number> {
  parseArgs({ args })
  const observations = await examineSetUp(loadConfig(readEnvironment()))
  for (const { level, subject, text } of observations) console.log(`${level.padEnd(4)}  ${subject}: ${text}`)

  const faults = observations.filter(({ level }) => level === 'FAIL').length
  if (faults === 0) {
    const warnings = observations.filter(({ level }) => level === 'warn').length
    const read = warnings > 0 ? ` Read the ${warnings === 1 ? 'warning' : `${warnings} warnings`} above.` : ''
    console.log(`\nNo faults found.${read} If a token is refused, "sidetracked explain" says why.`)
    return 0
  }
  console.log(`\n${faults} ${faults === 1 ? 'fault' : 'faults'} to fix, marked FAIL.`)
  return 1
}
