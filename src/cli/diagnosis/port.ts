import { createServer } from 'node:net'
import { fetchJson } from '../../auth/keys/fetch-json.ts'
import type { Config } from '../../config.ts'
import { reasonOf } from '../../platform/errors.ts'
import { METADATA_PATH } from '../../platform/http/problem-details.ts'
import { isJsonObject } from '../../platform/text.ts'
import { bind } from '../../server/bind.ts'
import type { Observation } from './observation.ts'

/** The address at which a client on this machine would reach the server. */
export function ownAddress({ host, port, tls }: Config): string {
  const name = host === '0.0.0.0' || host === '::' ? 'localhost' : host
  return `${tls ? 'https' : 'http'}://${name.includes(':') ? `[${name}]` : name}:${port}`
}

async function isOurs(config: Config): Promise<boolean> {
  const metadata = await fetchJson(
    fetch,
    ownAddress(config) + METADATA_PATH,
    AbortSignal.timeout(2000),
  ).catch(() => {})
  return isJsonObject(metadata) && metadata.resource_name === 'Sidetracked'
}

export async function examinePort(config: Config): Promise<Observation[]> {
  const server = createServer()
  try {
    await bind(server, config.host, config.port, 'PORT')
    server.close()
    return []
  } catch (error) {
    if (await isOurs(config)) {
      return [
        {
          level: 'warn',
          subject: 'port',
          text: `${config.port} is in use by a Sidetracked server, so a second one needs another PORT.`,
        },
      ]
    }
    // With TLS the server may still be ours, but with a certificate that does not match this host name.
    return [{ level: config.tls ? 'warn' : 'FAIL', subject: 'port', text: reasonOf(error) }]
  }
}
