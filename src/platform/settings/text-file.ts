import { isUtf8 } from 'node:buffer'
import { readFileSync, statSync } from 'node:fs'
import { codeOf, reasonOf, SetupError } from '../errors.ts'
import { detectEncoding } from '../text.ts'

const MAX_FILE_BYTES = 1024 * 1024

/** Reads a file as people save it: UTF-8 or UTF-16, with any byte-order mark and line endings. */
export function readTextFile(path: string, decode = decodeText): string {
  try {
    if (statSync(path).size > MAX_FILE_BYTES) throw new Error('it is larger than 1 MiB')
    return decode(readFileSync(path))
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

/** Like `decodeText`, but falls back to Windows-1252, and then calls `onGuess`. */
export function decodeAnyText(bytes: Uint8Array, onGuess?: () => void): string {
  if (detectEncoding(bytes)?.startsWith('utf-16') || isUtf8(bytes)) return decodeText(bytes)
  onGuess?.()
  // Per line, since a file may mix encodings. Without `stream`, Node.js 20 reads Windows-1252 as Latin-1.
  const lines = Buffer.from(bytes)
    .toString('latin1')
    .replace(/^\xef\xbb\xbf/, '')
    .split(/\r\n?|\n/)
  return lines
    .map((line) => Buffer.from(line, 'latin1'))
    .map((line) => new TextDecoder(isUtf8(line) ? 'utf-8' : 'windows-1252').decode(line, { stream: true }))
    .join('\n')
}
