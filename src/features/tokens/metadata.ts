import { Hono } from 'hono'
import { z } from 'zod'
import type { ProviderSettings } from '../../auth/providers/provider.ts'
import { isWebAddress } from '../../platform/address.ts'
import { describeUnder } from '../../platform/http/describe.ts'
import type { HttpEnv } from '../../platform/http/env.ts'
import { METADATA_PATH } from '../../platform/http/problem-details.ts'

const metadataSchema = z
  .object({
    resource: z.url(),
    resource_name: z.string(),
    bearer_methods_supported: z.array(z.string()),
    authorization_servers: z.array(z.url()).optional(),
    scopes_supported: z.array(z.string()).optional(),
  })
  .meta({ id: 'ResourceMetadata' })

/** RFC 9728 section 3.2 omits a parameter that has no value. */
const distinct = (values: string[]) => (values.length > 0 ? [...new Set(values)] : undefined)

/** RFC 9728: tells a client where to get a token, and which scopes to ask for. */
export function metadataRoutes({ providers }: { providers: ProviderSettings[] }) {
  const metadata = {
    resource_name: 'Sidetracked',
    bearer_methods_supported: ['header'],
    authorization_servers: distinct(providers.flatMap(({ issuers = [] }) => issuers.filter(isWebAddress))),
    scopes_supported: distinct(
      providers.flatMap(({ readScopes, writeScopes }) => [...readScopes, ...writeScopes]),
    ),
  }
  return new Hono<HttpEnv>().get(
    METADATA_PATH,
    describeUnder('Tokens')({
      operationId: 'getResourceMetadata',
      summary: 'Where to get a token',
      responses: { 200: { description: 'Protected resource metadata (RFC 9728).', schema: metadataSchema } },
    }),
    (c) => c.json({ resource: c.var.apiBase, ...metadata }),
  )
}
