import { isWebAddress } from '../../platform/address.ts'
import type { ProviderSettings } from '../providers/provider.ts'

export type SignInProvider = ProviderSettings & { clientId: string; issuers: [string, ...string[]] }

export const offersSignIn = <P extends ProviderSettings>(provider: P): provider is P & SignInProvider =>
  !!provider.clientId && isWebAddress(provider.issuers?.[0] ?? '')
