import type { Environment, Report } from '../settings/reader.ts'
import type { ProxySettings } from './client.ts'

/** The conventional proxy variables. As with curl, the lower-case name wins. */
export function readProxy(env: Environment, report: Report): ProxySettings {
  const read = (name: string) => env[name.toLowerCase()] || env[name] || undefined

  function readAddress(name: string): string | undefined {
    const value = read(name)
    const address = !value || value.includes('://') ? value : `http://${value}`
    if (!address || /^https?:$/.test(URL.parse(address)?.protocol ?? '')) return address
    report.warnings.push(`${name}: is not an http or https address, so it is not used`)
    return undefined
  }

  return {
    httpProxy: readAddress('HTTP_PROXY'),
    httpsProxy: readAddress('HTTPS_PROXY'),
    noProxy: read('NO_PROXY'),
  }
}
