import { z } from 'zod'
import type { ProviderSettings } from '../../auth/providers/provider.ts'
import { isWebAddress } from '../../platform/address.ts'
import { METADATA_PATH } from '../../platform/http/problem-details.ts'
import { json } from '../../platform/http/reply.ts'
import { anyone, type Route, route } from '../../platform/http/route.ts'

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
export function metadataRoute({ providers }: { providers: ProviderSettings[] }): Route {
  const metadata = {
    resource_name: 'Sidetracked',
    bearer_methods_supported: ['header'],
    authorization_servers: distinct(providers.flatMap(({ issuers = [] }) => issuers.filter(isWebAddress))),
    scopes_supported: distinct(
      providers.flatMap(({ readScopes, writeScopes }) => [...readScopes, ...writeScopes]),
    ),
  }
  return route(
    {
      operationId: 'getResourceMetadata',
      summary: 'Where to get a token',
      method: 'GET',
      path: METADATA_PATH,
      guard: anyone,
      responses: { 200: { description: 'Protected resource metadata (RFC 9728).', schema: metadataSchema } },
    },
    ({ base }) => json({ resource: base, ...metadata }),
  )
}
