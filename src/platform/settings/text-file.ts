import { readFileSync, statSync } from 'node:fs'
import { codeOf, reasonOf, SetupError } from '../errors.ts'
import { detectEncoding } from '../text.ts'

const MAX_FILE_BYTES = 1024 * 1024

/** Reads a file as people save it: UTF-8 or UTF-16, with any byte-order mark and line endings. */
export function readTextFile(path: string): string {
  try {
    if (statSync(path).size > MAX_FILE_BYTES) throw new Error('it is larger than 1 MiB')
    return decodeText(readFileSync(path))
  } catch (error) {
    throw new SetupError(
      `cannot read ${path}: ${codeOf(error) === 'ENOENT' ? 'no such file' : reasonOf(error)}`,
    )
  }
}

export function decodeText(bytes: Uint8Array): string {
  try {
    const decoder = new TextDecoder(detectEncoding(bytes), { fatal: true })
    return decoder.decode(bytes).replace(/\r\n?/g, '\n')
  } catch {
    throw new SetupError('it is not UTF-8 or UTF-16 text')
  }
}
