import type { Problem } from '../errors.ts'

/** An answer as plain data. Fetch's `Headers` and `Response` are made once, at the very end. */
export interface Reply {
  status: number
  headers?: Record<string, string>
  /** Each becomes a `Set-Cookie` header. */
  cookies?: string[]
  /** For the log: the failure behind an answer that is not problem details. */
  problem?: Problem
  body?: string | Uint8Array | ReadableStream<Uint8Array>
}

export const NO_CONTENT: Reply = { status: 204 }

/** Answers with text that is JSON already. */
export function rawJson(body: string, status = 200, headers?: Record<string, string>): Reply {
  return { status, body, headers: { 'content-type': 'application/json', ...headers } }
}

export function json(value: unknown, status = 200, headers?: Record<string, string>): Reply {
  return rawJson(JSON.stringify(value), status, headers)
}
