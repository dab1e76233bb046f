import { readFileSync } from 'node:fs'
import type { ResponseConfig, RouteConfig } from '@asteasolutions/zod-to-openapi'
import { z } from 'zod'
import { FORM_TYPE, JSON_TYPE, MERGE_PATCH_TYPE } from './body.ts'
import { problemSchema } from './problem-details.ts'
import { json } from './reply.ts'
import { anyone, type ResponseSpec, type Route, type RouteSpec, route } from './route.ts'

const PATH_PARAMETERS: Record<string, z.ZodType> = {
  id: z.string().meta({ description: 'A user id, or `me` for the caller.', example: 'me' }),
  todoId: z.string().meta({ description: "The todo's `id`." }),
  userId: z.string().meta({ description: 'The id of the user whom the todo is shared with.' }),
}

/** The route that describes the others, grouped by tag. The document is built on first use. */
export function openApiRoute(groups: Record<string, Route[]>): Route {
  let document: Promise<object> | undefined
  const self: Route = route(
    {
      operationId: 'getOpenApi',
      summary: 'This document',
      method: 'GET',
      path: '/openapi.json',
      guard: anyone,
      responses: { 200: { description: 'OpenAPI 3.1.', schema: z.looseObject({}) } },
    },
    async ({ base }) => {
      document ??= describe({ ...groups, Server: [...(groups.Server ?? []), self] })
      return json({ ...(await document), servers: [{ url: base }] })
    },
  )
  return self
}

async function describe(groups: Record<string, RouteSpec[]>): Promise<object> {
  const { OpenAPIRegistry, OpenApiGeneratorV31 } = await import('@asteasolutions/zod-to-openapi')
  const { version, description } = JSON.parse(
    readFileSync(new URL('../../../package.json', import.meta.url), 'utf8'),
  )

  const registry = new OpenAPIRegistry()
  registry.registerComponent('securitySchemes', 'bearer', {
    type: 'http',
    scheme: 'bearer',
    bearerFormat: 'JWT',
  })
  for (const [tag, routes] of Object.entries(groups)) {
    for (const spec of routes) registry.registerPath({ ...operation(spec), tags: [tag] })
  }
  return new OpenApiGeneratorV31(registry.definitions).generateDocument({
    openapi: '3.1.0',
    info: { title: 'Sidetracked', version, description, license: { name: 'MIT', identifier: 'MIT' } },
    tags: Object.keys(groups).map((name) => ({ name })),
  })
}

function operation(spec: RouteSpec): RouteConfig {
  const { operationId, summary, method, path, guard, query, headers = {}, responses } = spec
  const names = path.match(/(?<=\{)\w+/g) ?? []
  return {
    operationId,
    summary,
    path,
    method: method.toLowerCase() as Lowercase<typeof method>,
    security: guard.needsToken ? [{ bearer: [] }] : [],
    request: {
      params: z.object(Object.fromEntries(names.map((name) => [name, PATH_PARAMETERS[name] ?? z.string()]))),
      query,
      headers: z.object(
        Object.fromEntries(
          Object.entries(headers).map(([name, description]) => [
            name,
            z.string().optional().meta({ description }),
          ]),
        ),
      ),
      body: requestBody(spec),
    },
    responses: {
      ...Object.fromEntries(Object.entries(responses).map(([status, spec]) => [status, response(spec)])),
      default: response({
        description: 'An error.',
        schema: problemSchema,
        mediaType: 'application/problem+json',
      }),
    },
  }
}

function requestBody({ body, streamedBody }: RouteSpec) {
  if (streamedBody) return { required: true, content: { [JSON_TYPE]: { schema: streamedBody } } }
  if (!body) return undefined
  const mediaTypes = body.defaults ? [JSON_TYPE, MERGE_PATCH_TYPE, FORM_TYPE] : [JSON_TYPE, FORM_TYPE]
  return {
    required: true,
    content: Object.fromEntries(mediaTypes.map((type) => [type, { schema: body.schema }])),
  }
}

function response({ description, schema, mediaType = JSON_TYPE, headers }: ResponseSpec): ResponseConfig {
  const header = ([name, description]: [string, string]) => [
    name,
    { description, schema: { type: 'string' } },
  ]
  return {
    description,
    ...(schema && { content: { [mediaType]: { schema } } }),
    ...(headers && { headers: Object.fromEntries(Object.entries(headers).map(header)) }),
  }
}
