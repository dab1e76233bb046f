import type { HonoRequest } from 'hono'
import { type Reply, rawJson } from '../../platform/http/reply.ts'
import type { ResponseSpec } from '../../platform/http/route.ts'
import { changedSince, type Precondition } from './edits.ts'
import { todoJson } from './json.ts'
import type { TodoRow } from './row.ts'
import { todoSchema } from './schema.ts'

export const TODO_RESPONSE: ResponseSpec = {
  description: 'The todo.',
  schema: todoSchema,
  headers: { ETag: 'Its `version`, in double quotes.' },
}

export const IF_MATCH = { 'If-Match': 'An ETag. If the todo has changed since, the answer is 412.' }

const etagOf = (version: number) => `"${version}"`

export function todoReply(base: string, row: TodoRow, status = 200, headers?: Record<string, string>): Reply {
  return rawJson(todoJson(base, row), status, { etag: etagOf(row.version), ...headers })
}

const lists = (header: string, version: number) =>
  header.split(',').some((tag) => ['*', etagOf(version)].includes(tag.trim()))

// RFC 9110 section 13.1: If-Match compares strongly, If-None-Match weakly.
function ifMatch(request: HonoRequest, version: number): boolean {
  return lists(request.header('if-match') ?? '*', version)
}

function ifNoneMatch(request: HonoRequest, version: number): boolean {
  return !lists(request.header('if-none-match')?.replaceAll('W/', '') ?? '', version)
}

export function preconditionOf(request: HonoRequest): Precondition {
  return (version) => ifMatch(request, version) && ifNoneMatch(request, version)
}

export function readReply(request: HonoRequest, base: string, row: TodoRow): Reply {
  if (!ifMatch(request, row.version)) throw changedSince(row.version)
  return ifNoneMatch(request, row.version)
    ? todoReply(base, row)
    : { status: 304, headers: { etag: etagOf(row.version) } }
}
