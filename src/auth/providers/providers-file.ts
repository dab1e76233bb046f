import { dirname } from 'node:path'
import { z } from 'zod'
import { createReader, type Reader, type Report } from '../../platform/settings/reader.ts'
import { json, text } from '../../platform/settings/values.ts'
import { DEFAULT_PROVIDER } from './provider.ts'
import { hasKeySource, type ProviderSettings, readProvider } from './settings.ts'

const MAX_PROVIDERS = 100
const SHAPE = `must hold a JSON array of 1 to ${MAX_PROVIDERS} objects, one for each provider`

const entries = json.pipe(
  z
    .array(z.record(z.string(), z.unknown(), SHAPE), SHAPE)
    .min(1, SHAPE)
    .max(MAX_PROVIDERS, SHAPE),
)

// User ids are "name:subject", so a name cannot hold a colon.
const providerName = text.regex(
  /^[\w.-]{1,40}$/,
  'must be 1 to 40 letters, digits, dots, dashes or underscores',
)

export function readProvidersFile(
  env: Reader,
  report: Report,
  allowShortSecret: boolean,
): ProviderSettings[] {
  const folder = dirname(env.read('providersFile', text) ?? '')
  const taken = new Set([DEFAULT_PROVIDER])

  return (env.readFile('providersFile', entries, { isHandEdited: true }) ?? []).map((entry, index) => {
    const where = `${env.label('providersFile')}[${providerName.safeParse(entry.name).data ?? index}].`
    const reader = createReader(entry, report, { where, folder })
    const name = reader.read('name', providerName) ?? String(index)
    const provider = readProvider(name, reader, allowShortSecret)

    if (!reader.has('name')) reader.fault('name', 'is required')
    else if (taken.has(name)) reader.fault('name', 'is taken; each provider needs a name of its own')
    taken.add(name)
    if (!hasKeySource(reader)) reader.fault('issuer', 'set this or another source of keys')
    // Unknown keys are errors, since a misspelt rule would silently not be enforced.
    for (const key of reader.unread()) reader.fault(key, 'is not a provider setting; check its spelling')
    return provider
  })
}
