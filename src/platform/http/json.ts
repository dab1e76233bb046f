import type { Context } from 'hono'
import type { ContentfulStatusCode } from 'hono/utils/http-status'
import { KIB } from '../memory-budget.ts'
import type { HttpEnv } from './env.ts'
import { setDefaultHeader } from './headers.ts'

export const JSON_HEADERS = { 'content-type': 'application/json' }

const LARGE_TEXT_LENGTH = 32 * KIB

type Responder = Pick<Context<HttpEnv>, 'body' | 'env' | 'header' | 'get'>

/** Like `c.json`, for text that is JSON already. */
export function rawJson(
  c: Omit<Responder, 'get'>,
  text: string,
  status: ContentfulStatusCode = 200,
  headers: Record<string, string> = {},
): Response {
  for (const [name, value] of Object.entries(headers)) setDefaultHeader(c, name, value)
  // Text would stay on the heap beside its encoded copy until the client has read it, at up to two bytes a character.
  return c.body(text.length > LARGE_TEXT_LENGTH ? Buffer.from(text) : text, status, JSON_HEADERS)
}

/** Answers a user's read with a value or with JSON text, if the memory budget has room for it. */
export function readJson(c: Responder, json: unknown, headers?: Record<string, string>): Response {
  const text = typeof json === 'string' ? json : JSON.stringify(json)
  c.get('memory').setAnswer(Buffer.byteLength(text))
  return rawJson(c, text, 200, headers)
}
