// One schema checks a request, types `c.req.valid()` and describes the route. Hono's own validator would
// parse first, with no bound and replacing bad bytes in silence, so these do the reading themselves.

import type { MiddlewareHandler } from 'hono'
import type { z } from 'zod'
import { type BodySpec, readBody } from './body.ts'
import { withMeta } from './describe.ts'
import type { HttpEnv } from './env.ts'
import { parseFields, queryOf } from './form.ts'
import { validate } from './validate.ts'

type Validator<Target extends 'query' | 'json', Value> = MiddlewareHandler<
  { Variables: Partial<Pick<HttpEnv['Variables'], 'memory'>> },
  string,
  { out: Record<Target, Value> }
>

export function validQuery<Query extends object>(schema: z.ZodObject & z.ZodType<Query>) {
  return withMeta<Validator<'query', Query>>(
    (c, next) => {
      c.req.addValidatedData('query', validate(schema, parseFields(queryOf(c.req.url), schema)))
      return next()
    },
    { query: schema },
  )
}

/** Takes JSON, a merge patch or a form, and gives each as `c.req.valid('json')`. */
export function validBody<Body extends object>(
  schema: z.ZodType<Body>,
  defaults?: BodySpec<Body>['defaults'],
) {
  const body = { schema, defaults }
  return withMeta<Validator<'json', Body>>(
    async (c, next) => {
      c.req.addValidatedData('json', await readBody(c.req, body, c.get('memory')))
      await next()
    },
    { body },
  )
}
