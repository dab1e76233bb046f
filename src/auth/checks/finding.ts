import { type ErrorCode, Problem } from '../../platform/errors.ts'
import { quote } from '../../platform/text.ts'

export interface Refusal {
  code: ErrorCode
  /** For whoever sent the token. Says nothing of this server's settings. */
  detail: string
  /** For the operator: the cause, and the setting that would fix it. */
  advice?: string
  /** The scope that is missing, for the challenge. */
  scope?: string
}

/** The outcome of one check. The server acts on the first refusal; `explain` prints them all. */
export interface Finding {
  check: string
  expected: unknown
  received: unknown
  refusal?: Refusal
}

export type Failure = Finding & { refusal: Refusal }

export const isFailure = (finding: Finding): finding is Failure => finding.refusal !== undefined

export function problemOf({ check, expected, received, refusal }: Failure, provider: string): Problem {
  return new Problem(refusal.code, refusal.detail, {
    scope: refusal.scope,
    diagnosis: {
      provider,
      check,
      expected: quote(expected),
      received: quote(received),
      advice: refusal.advice,
    },
  })
}
