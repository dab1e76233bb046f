import { ok, type Result, warn } from './observation.ts'

/** Recent changes of the clocks, by the release of the IANA database that first has each. */
const CHANGES = { '2026b': 'British Columbia', '2026c': 'Alberta' }
const FIX = 'Run the newest Node.js 24 or later, and keep it updated; the rules come with it.'

/** `version` is that of the rules built into Node.js, such as 2026b. */
export function examineZoneRules(version: string | undefined, nowMs: number): Result {
  if (!version) return warn(`the age of this Node.js's rules is unknown. ${FIX}`)
  const year = Number.parseInt(version, 10)
  const rules = `this Node.js has the rules ${version}, from ${year}`
  const risk = 'Repeats in a zone that has changed are an hour off.'

  const missed = Object.entries(CHANGES).flatMap(([release, place]) => (version < release ? [place] : []))
  if (missed.length > 0)
    return warn(`${rules}, which lack the changes in ${missed.join(' and ')}. ${risk} ${FIX}`)
  if (new Date(nowMs).getUTCFullYear() - year > 1)
    return warn(`${rules}, which are over a year old. ${risk} ${FIX}`)
  return ok(rules)
}
