import { createPublicKey } from 'node:crypto'
import { z } from 'zod'
import { reasonOf } from '../../platform/errors.ts'
import { text } from '../../platform/settings/values.ts'
import { isJsonObject } from '../../platform/text.ts'
import { createKeySet, type KeySet } from '../keys/key-set.ts'

const PEM_BLOCK = /-----BEGIN ([A-Z ]+)-----([^-]+)-----END \1-----/g

/** The content of a key file: PEM public keys or certificates, a JWK, or a JWK set. */
export const publicKeys = text.transform((content, context) => {
  try {
    return parseKeys(content)
  } catch (error) {
    context.addIssue({ code: 'custom', message: reasonOf(error) })
    return z.NEVER
  }
})

function parseKeys(content: string): KeySet {
  if (/PRIVATE KEY-----|"d"\s*:/.test(content))
    throw new Error('holds a private key; give only the public one')
  const set = createKeySet(content.startsWith('{') ? fromJson(content) : { keys: fromPem(content) })
  if (set.keys.length === 0) {
    throw new Error('holds no usable signing key: RSA of 2048 bits or more, P-256, P-384, P-521 or Ed25519')
  }
  return set
}

function fromJson(content: string): unknown {
  try {
    const value: unknown = JSON.parse(content)
    return isJsonObject(value) && 'keys' in value ? value : { keys: [value] }
  } catch {
    throw new Error('is not valid JSON')
  }
}

function fromPem(content: string): unknown[] {
  const blocks = [...content.matchAll(PEM_BLOCK)]
  if (blocks.length === 0) throw new Error('must hold a PEM public key or certificate, a JWK or a JWK set')
  // In a chain, the later certificates are authorities, whose keys must not be trusted to sign tokens.
  if (blocks.filter(([, kind]) => kind === 'CERTIFICATE').length > 1) {
    throw new Error("holds several certificates; keep only the signer's, or list public keys instead")
  }
  return blocks.map(([, kind, body = '']) => {
    try {
      const pem = `-----BEGIN ${kind}-----\n${body.replace(/\s/g, '')}\n-----END ${kind}-----`
      return createPublicKey(pem).export({ format: 'jwk' })
    } catch {
      throw new Error(`holds a ${kind} block that cannot be read`)
    }
  })
}
