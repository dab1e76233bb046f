import { createHmac, randomBytes } from 'node:crypto'

export const newSecret = () => randomBytes(32).toString('base64url')

export const isSecret = (text: string) => /^[\w-]{43}$/.test(text)

/** Derives a separate value for each purpose. None of them reveals the secret or the others. */
export const derive = (secret: string, purpose: string) =>
  createHmac('sha256', secret).update(purpose).digest()

export const deriveText = (secret: string, purpose: string) => derive(secret, purpose).toString('base64url')

export const stateOf = (secret: string) => deriveText(secret, 'state')
