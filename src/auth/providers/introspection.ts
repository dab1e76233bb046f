import { isRemoteHttp, isWebAddress } from '../../platform/address.ts'
import type { Reader, Report } from '../../platform/settings/reader.ts'
import { integer, text } from '../../platform/settings/values.ts'
import type { ProviderSettings } from './provider.ts'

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

/** An opaque token names no issuer, so only the request header that carries it can select the provider. */
export function refuseSharedIntrospection(providers: ProviderSettings[], report: Report): void {
  const introspecting = providers.filter(({ introspectionUrl }) => introspectionUrl)
  for (const provider of introspecting) {
    const first = introspecting.find(({ tokenHeader }) => tokenHeader === provider.tokenHeader)
    const other = providers.find((one) => !one.introspectionUrl && one.tokenHeader === provider.tokenHeader)
    if (other)
      report.warnings.push(
        `${provider.label('introspectionUrl')}: this provider shares its header with "${other.name}", and is shown whatever that one's clients send in place of a JWT`,
      )
    if (!first || first === provider) continue
    report.faults.push(
      `${provider.label('introspectionUrl')}: the provider "${first.name}" introspects too, so one would be sent the other's tokens; have one issue JWTs, or set ${provider.label('tokenHeader')}`,
    )
  }
}
