import type { HonoRequest } from 'hono'
import { Problem } from '../errors.ts'

const MIB = 1024 * 1024

const tooLarge = (maxBytes: number) =>
  new Problem('too_large', `The body is larger than ${maxBytes / MIB} MiB. Send less at a time.`)

const cutShort = () =>
  new Problem('bad_request', 'The connection ended before the whole body arrived. Send it again.')

const meters = new WeakMap<Request, (bytesSoFar: number) => void>()

/** Calls `meter` with the size so far as a body of undeclared length arrives. It may throw a `Problem`. */
export const meterBody = (request: HonoRequest, meter: (bytesSoFar: number) => void) =>
  void meters.set(request.raw, meter)

/** Yields the body piece by piece, and stops at the limit whether or not a length was declared. */
export async function* bodyChunks(request: HonoRequest, maxBytes: number): AsyncGenerator<Uint8Array> {
  if (Number(request.header('content-length')) > maxBytes) throw tooLarge(maxBytes)
  let size = 0
  try {
    for await (const chunk of request.raw.body?.values({ preventCancel: true }) ?? []) {
      size += chunk.length
      if (size > maxBytes) break
      meters.get(request.raw)?.(size)
      yield chunk
    }
  } catch (error) {
    throw error instanceof Problem ? error : cutShort()
  }
  if (size > maxBytes) throw tooLarge(maxBytes)
}

export async function bodyBytes(request: HonoRequest, maxBytes = MIB): Promise<Uint8Array> {
  // A body of a declared, allowed length can be read whole, which skips the cost of a web stream.
  if (Number(request.header('content-length') ?? Number.NaN) <= maxBytes) {
    const buffer = await request.raw.arrayBuffer().catch(() => Promise.reject(cutShort()))
    if (buffer.byteLength > maxBytes) throw tooLarge(maxBytes)
    return new Uint8Array(buffer)
  }
  const chunks: Uint8Array[] = []
  for await (const chunk of bodyChunks(request, maxBytes)) chunks.push(chunk)
  return Buffer.concat(chunks)
}
