import type { Dispatcher } from 'undici'

export interface ProxySettings {
  httpProxy?: string
  httpsProxy?: string
  noProxy?: string
}

export type Fetch = (url: string, init: RequestInit) => Promise<Response>

/** `fetch`, through a proxy if one is set. The built-in `fetch` ignores proxies, so only then is undici loaded. */
export function createFetch({ httpProxy = '', httpsProxy = '', noProxy = '' }: ProxySettings): Fetch {
  if (!httpProxy && !httpsProxy) return (url, init) => fetch(url, init)

  let dispatcher: Dispatcher | undefined
  return async (url, init) => {
    const undici = await import('undici')
    dispatcher ??= new undici.EnvHttpProxyAgent({ httpProxy, httpsProxy, noProxy })
    // The casts are needed because undici and Node.js declare the same types separately.
    return (undici.fetch as unknown as typeof fetch)(url, { ...init, dispatcher } as unknown as RequestInit)
  }
}
