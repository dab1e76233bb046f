import type { Problem } from '../errors.ts'

/** What the common middleware leaves on a request's context. */
export interface HttpEnv {
  Variables: {
    requestId: string
    /** The start of every absolute URL, with no final slash. */
    base: string
    /** For the access log: who asked, once that is known, and why they were refused. */
    userId?: string
    problem?: Problem
  }
}
