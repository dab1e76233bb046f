import { resolve } from 'node:path'
import { defaultDataDir } from '../settings/default-data-dir.ts'
import type { Environment, Reader } from '../settings/reader.ts'
import { flag, integer, text } from '../settings/values.ts'

const databaseUrl = text.regex(
  /^postgres(ql)?:\/\//,
  'must look like postgres://user:password@host:5432/name',
)

export function readDatabase(reader: Reader, env: Environment) {
  return {
    databaseUrl: reader.readSecret('databaseUrl', databaseUrl),
    pool: {
      size: reader.read('poolSize', integer(1, 1000)) ?? 10,
      queue: reader.read('poolQueue', integer(1, 100_000)) ?? 512,
      statementTimeoutSeconds: reader.read('statementTimeout', integer(1, 3600)) ?? 10,
      isBehindPooler: reader.read('pgbouncer', flag) ?? false,
    },
    dataDir: resolve(reader.read('dataDir', text) ?? defaultDataDir(env)),
  }
}
