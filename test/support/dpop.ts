import { hash } from 'node:crypto'
import { calculateJwkThumbprint, exportJWK, generateKeyPair } from 'jose'
import { sign } from './tokens.ts'

/** A client's key, with a token that is bound to it. `claims` are the token's, and `clock` dates the proofs. */
export async function createHolder(claims, clock = { seconds: () => Math.floor(Date.now() / 1000) }) {
  const { publicKey, privateKey } = await generateKeyPair('ES256', { extractable: true })
  const jwk = await exportJWK(publicKey)
  const token = await sign({ ...claims, cnf: { ...claims.cnf, jkt: await calculateJwkThumbprint(jwk) } })
  const proof = (htu, more = {}, header = {}, key = privateKey) =>
    sign(
      {
        jti: crypto.randomUUID(),
        htm: 'GET',
        htu,
        iat: clock.seconds(),
        ath: hash('sha256', token, 'base64url'),
        ...more,
      },
      { alg: 'ES256', typ: 'dpop+jwt', jwk, ...header },
      key,
    )
  const headers = async (...args) => ({ authorization: `DPoP ${token}`, dpop: await proof(...args) })
  return { token, jwk, privateKey, proof, headers }
}
