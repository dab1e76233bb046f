import { hash } from 'node:crypto'
import type { BlockList } from 'node:net'
import type { TLSSocket } from 'node:tls'
import type { HttpBindings } from '@hono/node-server'
import type { Context } from 'hono'
import { isIn, peerOf } from '../../platform/http/origin.ts'
import type { Reader } from '../../platform/settings/reader.ts'
import { text } from '../../platform/settings/values.ts'
import { unescapeBytes } from '../../platform/text.ts'
import { type Finding, failed } from '../checks/finding.ts'

const STRUCTURED = /^:([A-Za-z\d+/]+={0,2}):$/
const PEM = /-----BEGIN CERTIFICATE-----([A-Za-z\d+/=\s]+)-----END CERTIFICATE-----/

export interface CertificateSettings {
  clientCert?: string
  trustedProxies?: BlockList
}

/** A client certificate's thumbprint or, if none arrived, advice for the operator. */
export interface ClientCertificate {
  thumbprint?: string
  advice?: string
}

export function readClientCert(reader: Reader): string | undefined {
  const source = reader
    .read('clientCert', text.regex(/^[\w-]+$/, 'must be tls, or the name of a header such as Client-Cert'))
    ?.toLowerCase()
  if (source === 'none') return undefined
  if (source && source !== 'tls' && !reader.has('trustedProxies'))
    reader.fault(
      'clientCert',
      `names a header, which counts only from the proxies in ${reader.label('trustedProxies')}; set that too`,
    )
  return source
}

/** Takes PEM or the RFC 9440 form. In a chain, the client's certificate comes first. */
export function thumbprintOf(written: string): string | undefined {
  const base64 = (STRUCTURED.exec(written) ?? PEM.exec(written))?.[1]
  return base64 && hash('sha256', Buffer.from(base64, 'base64'), 'base64url')
}

function fromHandshake(c: Context): ClientCertificate {
  const socket = (c.env as Partial<HttpBindings> | undefined)?.incoming?.socket as
    | Partial<TLSSocket>
    | undefined
  const der = socket?.getPeerCertificate?.()?.raw
  if (der) return { thumbprint: hash('sha256', der, 'base64url') }
  return {
    advice:
      'If a proxy ends TLS, set SIDETRACKED_CLIENT_CERT to the header in which it passes the certificate.',
  }
}

export function certificateOf(
  c: Context,
  { clientCert = 'tls', trustedProxies }: CertificateSettings,
): ClientCertificate {
  if (clientCert === 'tls') return fromHandshake(c)
  if (!isIn(trustedProxies, peerOf(c)))
    return { advice: `If ${peerOf(c)} is your proxy, add it to SIDETRACKED_TRUSTED_PROXIES.` }
  const value = c.req.header(clientCert) ?? ''
  // A comma means that the header came twice, so the client may have forged one.
  const thumbprint = value.includes(',') ? undefined : thumbprintOf(unescapeBytes(value))
  if (thumbprint) return { thumbprint }
  return {
    advice: `Have the proxy ask for a certificate, and set ${clientCert} once, as in RFC 9440 or as URL-encoded PEM.`,
  }
}

/** RFC 8705 section 3. */
export function checkCertificate(expected: string, { thumbprint, advice }: ClientCertificate): Finding {
  const finding = { check: 'certificate', expected, received: thumbprint }
  if (thumbprint === expected) return finding
  const detail = `The token is bound to a client certificate, and ${thumbprint ? 'another' : 'none'} was shown. Connect with the one that you got the token with.`
  const defaultAdvice = 'After it changes its certificate, a client needs a new token.'
  return failed(finding, 'proof_invalid', detail, advice ?? defaultAdvice)
}
