import type { Reader } from '../settings/reader.ts'
import { listOf, text, webAddress } from '../settings/values.ts'

export const publicUrl = webAddress
  .refine((url) => !/[?#]/.test(url), 'must have no query or fragment')
  .transform((url) => new URL(url).href.replace(/\/+$/, ''))

const corsOrigin = text
  .transform((origin) => origin.replace(/\/$/, '').toLowerCase())
  .refine(
    (origin) => /^(\*|[a-z][a-z\d+.-]*:\/\/[^/*\s]+)$/.test(origin),
    'must be * or origins with no path, such as https://app.example.com',
  )

export function readHttp(reader: Reader) {
  return {
    publicUrl: reader.read('publicUrl', publicUrl),
    corsOrigins: reader.read('corsOrigins', listOf(corsOrigin)) ?? ['*'],
  }
}
