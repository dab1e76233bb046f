import { isRemoteHttp, isWebAddress } from '../../platform/address.ts'
import type { Reader } from '../../platform/settings/reader.ts'
import { integer, text } from '../../platform/settings/values.ts'

const endpoint = text.refine(
  (url) => url === 'discover' || isWebAddress(url),
  'must be discover, or an http or https address with no user name or password',
)

export function readIntrospection(reader: Reader, issuer = '') {
  const url = reader.read('introspectionUrl', endpoint)
  if (url && !(reader.has('clientId') && reader.has('clientSecret', 'clientSecretFile')))
    reader.fault(
      'introspectionUrl',
      `needs ${reader.label('clientId')} and ${reader.label('clientSecret')}, to sign in to the provider with`,
    )
  if (url === 'discover' && !isWebAddress(issuer))
    reader.fault('introspectionUrl', `discover needs the provider's address in ${reader.label('issuer')}`)
  if (url && url !== 'discover' && isRemoteHttp(url))
    reader.warn(
      'introspectionUrl',
      'is plain http, so anyone on the network path can read tokens and change answers',
    )
  return {
    introspectionUrl: url,
    introspectionCacheSeconds: reader.read('introspectionCache', integer(0, 3600)) ?? 60,
  }
}
