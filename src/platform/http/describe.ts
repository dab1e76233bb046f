import type { Context, MiddlewareHandler } from 'hono'
import { matchedRoutes } from 'hono/route'
import type { RouterRoute } from 'hono/types'
import { findTargetHandler } from 'hono/utils/handler'
import type { z } from 'zod'
import type { BodySpec } from './body.ts'

export interface ResponseSpec {
  description: string
  schema?: z.ZodType
  mediaType?: string
  /** Other media types that it may have, as plain text. */
  textTypes?: string[]
  /** Header names and what they hold. */
  headers?: Record<string, string>
}

export interface Description {
  operationId: string
  summary: string
  /** Request headers that the route reads, and what they mean. */
  headers?: Record<string, string>
  /** The shape of a body that the handler reads for itself, piece by piece. */
  streamedBody?: z.ZodType
  responses: Record<number, ResponseSpec>
}

/** What a middleware adds to the OpenAPI entry of each route that it is on. */
export interface RouteMeta {
  description?: Description & { tag: string }
  needsToken?: boolean
  query?: z.ZodObject
  body?: BodySpec<unknown>
}

const META = new WeakMap<object, RouteMeta>()

export function withMeta<Middleware extends object>(middleware: Middleware, meta: RouteMeta): Middleware {
  META.set(middleware, meta)
  return middleware
}

export const metaOf = ({ handler }: RouterRoute) => META.get(findTargetHandler(handler))

/** Makes the middleware that puts a route into the OpenAPI document, under this tag. */
export const describeUnder =
  (tag: string) =>
  (description: Description): MiddlewareHandler =>
    withMeta<MiddlewareHandler>((_, next) => next(), { description: { ...description, tag } })

/** The route of ours that the request matched, if any. A host app's route counts if it uses `requireOwner`. */
export const ownRouteOf = (c: Context) => matchedRoutes(c).find(metaOf)

/** `/users/:id` as OpenAPI writes it: `/users/{id}`. */
export const templateOf = (path: string) => path.replace(/:(\w+)/g, '{$1}')

export const markTokenRequired = <Middleware extends object>(middleware: Middleware) =>
  withMeta(middleware, { needsToken: true })
