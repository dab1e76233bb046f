import { characterCount } from '../../platform/text.ts'

export const MAX_SUBJECT_CHARACTERS = 255

/** The subject as text, or undefined when the value cannot name a user. */
export function asSubject(value: unknown): string | undefined {
  if (Number.isSafeInteger(value)) return String(value)
  const isUsable =
    typeof value === 'string' &&
    /^[^\p{Cc}\p{Cs}]+$/u.test(value) &&
    characterCount(value) <= MAX_SUBJECT_CHARACTERS
  return isUsable ? value : undefined
}
