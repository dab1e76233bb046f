import { BlockList, isIP } from 'node:net'
import { availableParallelism } from 'node:os'
import { createSecureContext } from 'node:tls'
import { z } from 'zod'
import { reasonOf } from '../platform/errors.ts'
import type { Reader } from '../platform/settings/reader.ts'
import { integer, listOf, text } from '../platform/settings/values.ts'

const workers = z.union(
  [z.literal('auto').transform(availableParallelism), integer(1, 256)],
  'must be auto or a number from 1 to 256',
)

const range = text.refine((value) => {
  const [address = '', bits = '0', ...rest] = value.split('/')
  return (
    isIP(address) > 0 &&
    /^\d+$/.test(bits) &&
    Number(bits) <= (isIP(address) === 4 ? 32 : 128) &&
    rest.length === 0
  )
}, 'must be addresses or CIDR ranges, such as 10.0.0.0/8')

/** A list of addresses and CIDR ranges. */
export const ranges = listOf(range).transform((values) => {
  const list = new BlockList()
  for (const [address = '', bits] of values.map((value) => value.split('/'))) {
    const family = isIP(address) === 4 ? 'ipv4' : 'ipv6'
    if (bits === undefined) list.addAddress(address, family)
    else list.addSubnet(address, Number(bits), family)
  }
  return list
})

/** How the server listens, and how long it waits. */
export function readServing(reader: Reader, host: string) {
  const seconds = (key: string, fallback: number, min = 1) => reader.read(key, integer(min, 3600)) ?? fallback
  return {
    port: reader.read('port', integer(0, 65_535)) ?? 3000,
    workers: reader.read('workers', workers) ?? 1,
    tls: readTls(reader),
    trustedProxies: reader.read('trustedProxies', ranges),
    keepAliveSeconds: seconds('keepAlive', 75),
    headerTimeoutSeconds: seconds('headerTimeout', 10),
    requestTimeoutSeconds: seconds('requestTimeout', 120),
    shutdownDelaySeconds: seconds('shutdownDelay', 0, 0),
    shutdownTimeoutSeconds: seconds('shutdownTimeout', 30),
    metricsPort: reader.read('metricsPort', integer(0, 65_535)),
    metricsHost: reader.read('metricsHost', text) ?? host,
  }
}

function readTls(reader: Reader): { cert: string; key: string } | undefined {
  const [cert, key] = ['tlsCertFile', 'tlsKeyFile'].map((name) => reader.readFile(name, text, { trim: true }))
  if (reader.has('tlsCertFile') !== reader.has('tlsKeyFile')) {
    return reader.fault('tlsCertFile', `must be set together with ${reader.label('tlsKeyFile')}`)
  }
  if (!cert || !key) return undefined
  try {
    createSecureContext({ cert, key })
    return { cert, key }
  } catch (error) {
    return reader.fault(
      'tlsCertFile',
      `must be a PEM certificate for the key in ${reader.label('tlsKeyFile')} (${reasonOf(error)})`,
    )
  }
}
