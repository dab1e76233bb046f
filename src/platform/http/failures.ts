import type { ErrorHandler, Hono, NotFoundHandler } from 'hono'
import { HTTPException } from 'hono/http-exception'
import { methodNotAllowed } from 'hono/method-not-allowed'
import { Problem } from '../errors.ts'
import type { Logger } from '../logger.ts'
import { problemResponse } from './problem-details.ts'

const METHODS = ['GET', 'HEAD', 'POST', 'PUT', 'PATCH', 'DELETE']

/** Every error ends as problem details. One that is not a `Problem` is a bug, and only the log hears its cause. */
export const answerError =
  (logger: Logger): ErrorHandler =>
  (error, c) => {
    if (error instanceof Problem) return problemResponse(c, error)
    // From a route that a program has added.
    if (error instanceof HTTPException) return error.getResponse()
    const id = c.get('requestId')
    // Only the stack: a driver's error also carries the values of the row at fault.
    logger.error({ id, stack: error.stack }, 'request failed')
    return problemResponse(
      c,
      new Problem('internal_error', `The server failed. Its log has the cause, under the id ${id}.`),
    )
  }

export const answerNotFound: NotFoundHandler = (c) =>
  problemResponse(c, new Problem('not_found', 'There is no such route. /openapi.json lists them all.'))

export const answerWrongMethod = (app: Hono) =>
  methodNotAllowed({
    app,
    onMethodNotAllowed(c, methods) {
      const allow = METHODS.filter((method) => methods.includes(method)).join(', ')
      return problemResponse(
        c,
        new Problem('method_not_allowed', `Use one of these methods here: ${allow}.`, { headers: { allow } }),
      )
    },
  })
