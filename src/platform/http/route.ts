import type { HonoRequest } from 'hono'
import type { z } from 'zod'
import { type BodySpec, readBody } from './body.ts'
import { parseFields } from './form.ts'
import type { Reply } from './reply.ts'
import { validate } from './validate.ts'

export const METHODS = ['GET', 'POST', 'PUT', 'PATCH', 'DELETE'] as const

/** One request on its way through the server. */
export interface Exchange {
  request: HonoRequest
  /** The start of every absolute URL, with no final slash. */
  base: string
  /** Sent with the answer, whatever it turns out to be. */
  headers: Record<string, string>
  /** For the access log, once known. */
  user?: string
}

/** Decides who may call a route, before anything that they sent is looked at. */
export interface Guard<Caller> {
  needsToken: boolean
  admit(exchange: Exchange): Promise<Caller> | Caller
}

export const anyone: Guard<undefined> = { needsToken: false, admit: () => undefined }

export interface ResponseSpec {
  description: string
  schema?: z.ZodType
  mediaType?: string
  /** Header names and what they hold. */
  headers?: Record<string, string>
}

/** What a route takes and gives. Validation, types and the OpenAPI document all come from this. */
export interface RouteSpec<Caller = unknown, Query = unknown, Body = unknown> {
  operationId: string
  summary: string
  method: (typeof METHODS)[number]
  /** With `{name}` for a parameter. */
  path: string
  guard: Guard<Caller>
  query?: z.ZodObject & z.ZodType<Query>
  /** Request headers that the route reads, and what they mean. */
  headers?: Record<string, string>
  body?: BodySpec<Body>
  /** The shape of a body that the handler reads for itself, piece by piece. */
  streamedBody?: z.ZodType
  responses: Record<number, ResponseSpec>
}

export interface Call<Caller, Query = unknown, Body = unknown> {
  request: HonoRequest
  base: string
  caller: Caller
  query: Query
  body: Body
}

export interface Route extends RouteSpec {
  run(exchange: Exchange): Promise<Reply>
}

/** Every route identifies, decodes, validates and answers, in that order. */
export function route<Caller, Query = undefined, Body = undefined>(
  spec: RouteSpec<Caller, Query, Body>,
  handle: (call: Call<Caller, Query, Body>) => Promise<Reply> | Reply,
): Route {
  return {
    ...spec,
    async run(exchange) {
      const { request, base } = exchange
      const caller = await spec.guard.admit(exchange)
      const query = spec.query && validate(spec.query, parseFields(queryOf(request.url), spec.query))
      const body = spec.body && (await readBody(request, spec.body))
      return handle({ request, base, caller, query: query as Query, body: body as Body })
    },
  }
}

export function queryOf(url: string): string {
  const start = url.indexOf('?')
  return start === -1 ? '' : url.slice(start + 1)
}
