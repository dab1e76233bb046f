import { lookup, Resolver } from 'node:dns/promises'
import { isIP } from 'node:net'

const DNS_TIMEOUT_MS = 1500

/**
 * Resolves a URL's host by direct DNS queries. The system's resolver has about two threads and cannot be cancelled,
 * so one user's slow name would block everyone's. It is only a fallback, for names such as those in /etc/hosts,
 * and gets one name at a time.
 */
export function createResolver() {
  const dns = new Resolver({ timeout: DNS_TIMEOUT_MS, tries: 2 })
  let pending: { name: string; answer: Promise<string[]> } | undefined

  function systemLookup(name: string, unknown: unknown): Promise<string[]> {
    pending ??= {
      name,
      answer: lookup(name, { all: true })
        .then((all) => all.map(({ address }) => address))
        .finally(() => {
          pending = undefined
        }),
    }
    return pending.name === name ? pending.answer : Promise.reject(unknown)
  }

  return async (hostname: string): Promise<string[]> => {
    // The URL parser has already turned spellings such as 0x7f.1 into plain addresses.
    const literal = hostname.replace(/^\[|\]$/g, '')
    if (isIP(literal)) return [literal]
    // RFC 6761 section 6.3: all of .localhost is loopback, whatever a resolver says.
    if (/(^|\.)localhost\.?$/.test(hostname)) return ['127.0.0.1', '::1']

    const [v4, v6] = await Promise.allSettled([dns.resolve4(hostname), dns.resolve6(hostname)])
    const addresses = [v4, v6].flatMap((result) => (result.status === 'fulfilled' ? result.value : []))
    return addresses.length > 0 || v4.status === 'fulfilled' ? addresses : systemLookup(hostname, v4.reason)
  }
}
