import type { MiddlewareHandler, Next } from 'hono'

/**
 * Like Hono's `every`, for steps that end in `return next()`. It is put together once and not for each
 * request, which `every` makes a tenth slower.
 */
export const chain = (steps: MiddlewareHandler[]): MiddlewareHandler =>
  steps.reduceRight((rest, step) => (c, next) => step(c, (() => rest(c, next)) as Next))

/** Like `await`, but goes on at once with a value that is already there, as it is for most requests. */
export const andThen = <Value, Result>(
  value: Value | Promise<Value>,
  use: (value: Value) => Promise<Result>,
) => (value instanceof Promise ? value.then(use) : use(value))
