import { hash } from 'node:crypto'
import type { BlockList } from 'node:net'
import type { TLSSocket } from 'node:tls'
import type { HttpBindings } from '@hono/node-server'
import type { Context } from 'hono'
import { isIn, peerOf } from '../../platform/http/origin.ts'
import type { Reader } from '../../platform/settings/reader.ts'
import { text } from '../../platform/settings/values.ts'
import { type Finding, failed } from '../checks/finding.ts'
import { thumbprintInHeader } from './certificate-forms.ts'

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
  const thumbprint = thumbprintInHeader(c.req.header(clientCert) ?? '')
  if (thumbprint) return { thumbprint }
  return {
    advice: `Have the proxy ask for a certificate, and set ${clientCert} once: as in RFC 9440, as PEM or base64, or as one element in Envoy's form.`,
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
