import { existsSync } from 'node:fs'
import { isAbsolute, join } from 'node:path'
import type { z } from 'zod'
import { reasonOf } from '../errors.ts'
import { decodeAnyText, readTextFile } from './text-file.ts'
import { text } from './values.ts'

export type Environment = Record<string, string | undefined>

export interface Report {
  faults: string[]
  warnings: string[]
}

export type Reader = ReturnType<typeof createReader>

/**
 * Reads named values and collects their faults, so that all can be reported together.
 * `spell` turns a key into its name in `values`; `where` prefixes that name in messages;
 * relative paths start at `folder`.
 */
export function createReader(
  values: Record<string, unknown>,
  report: Report,
  { spell = (key: string) => key, where = '', folder = '.' } = {},
) {
  const readNames = new Set<string>()
  const label = (key: string) => where + spell(key)
  const fault = (key: string, message: string) => void report.faults.push(`${label(key)}: ${message}`)
  const warn = (key: string, message: string) => void report.warnings.push(`${label(key)}: ${message}`)

  function raw(key: string): unknown {
    readNames.add(spell(key))
    const value = values[spell(key)]
    return value === '' || value === null ? undefined : value
  }

  function parse<T>(key: string, value: unknown, schema: z.ZodType<T>): T | undefined {
    if (value === undefined) return undefined
    if (typeof value === 'string' && /\$\{\w[^${}]*\}/.test(value)) {
      warn(key, 'seems to refer to another variable, but is used as it is written')
    }
    const result = schema.safeParse(value)
    return result.success ? result.data : fault(key, result.error.issues[0]?.message ?? 'is not valid')
  }

  const read = <T>(key: string, schema: z.ZodType<T>) => parse(key, raw(key), schema)

  /**
   * Reads the file that the value names, without its final newline, or with `trim` without any outer white space.
   * `isHandEdited` leaves the content whole, so that errors give the right line, and also accepts Windows-1252.
   */
  function readFile<T>(
    key: string,
    schema: z.ZodType<T>,
    { trim = false, isHandEdited = false } = {},
  ): T | undefined {
    const name = read(key, text)
    if (name === undefined) return undefined
    const path = isAbsolute(name) ? name : join(folder, name)
    // The value is not repeated, since it may be the secret itself.
    if (!existsSync(path)) return fault(key, 'must be the path of a file that exists and can be read')
    try {
      if (isHandEdited) return parse(key, readTextFile(path, decodeAnyText), schema)
      const content = trim ? readTextFile(path).trim() : readTextFile(path).replace(/\n$/, '')
      if (content !== content.trim()) {
        warn(key, `${path} starts or ends with a space or a blank line, which counts as part of the value`)
      }
      return content === '' ? fault(key, `${path} is empty`) : parse(key, content, schema)
    } catch (error) {
      return fault(key, reasonOf(error))
    }
  }

  /** Reads a value that may instead come from a file, named by the key's `File` form. */
  function readSecret<T>(key: string, schema: z.ZodType<T>): T | undefined {
    const fileKey = `${key}File`
    if (raw(fileKey) === undefined) return read(key, schema)
    if (raw(key) !== undefined) return fault(key, `set either this or ${spell(fileKey)}, not both`)
    return readFile(fileKey, schema)
  }

  return {
    label,
    fault,
    warn,
    read,
    readFile,
    readSecret,
    /** Whether any of the keys has a value, valid or not. */
    has: (...keys: string[]) => keys.some((key) => raw(key) !== undefined),
    /** The names that were never read. */
    unread: () => Object.keys(values).filter((name) => !readNames.has(name)),
  }
}
