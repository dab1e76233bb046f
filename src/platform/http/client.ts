import type { Dispatcher } from 'undici'

export interface ProxySettings {
  httpProxy?: string
  httpsProxy?: string
  noProxy?: string
}

export type Fetch = (url: string, init: RequestInit) => Promise<Response>

/** `fetch`, through a proxy where one is set. The built-in one ignores proxies, but saves loading another. */
export function createFetch({ httpProxy = '', httpsProxy = '', noProxy = '' }: ProxySettings): Fetch {
  if (!httpProxy && !httpsProxy) return (url, init) => fetch(url, init)

  let dispatcher: Dispatcher | undefined
  return async (url, init) => {
    const undici = await import('undici')
    dispatcher ??= new undici.EnvHttpProxyAgent({ httpProxy, httpsProxy, noProxy })
    // The library's types and Node.js's own describe the same interface twice.
    return (undici.fetch as unknown as typeof fetch)(url, { ...init, dispatcher } as unknown as RequestInit)
  }
}
