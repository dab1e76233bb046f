import type { Problem } from '../errors.ts'
import type { Reservation } from '../memory-budget.ts'

/** The context variables that the common middleware sets, named so as not to clash with a host app's. */
export interface HttpEnv {
  Variables: {
    /** The start of every absolute URL, with no final slash. */
    apiBase: string
    /** Whether the request's origin is listed in the CORS settings, and so may send credentials. */
    isNamedOrigin?: boolean
    /** The `WWW-Authenticate` challenges for a refusal. The error parameters are added to the first. */
    challenges?: readonly string[]
    /** For a route that is a protected resource of its own: its path, and the scopes to ask for. */
    resource?: { path: string; scope?: string }
    /** Behind a guard, what the request holds of the memory budget. */
    memory: Reservation
    /** For the access log: the request's id, who asked, and why they were refused. */
    logId: string
    logUser?: string
    problem?: Problem
  }
}
