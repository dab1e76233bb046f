import { randomBytes } from 'node:crypto'
import { requestId } from 'hono/request-id'

const MAX_LENGTH = 64
const GIVEN_ID = /^[\w.=-]{1,64}$/

/** Hono's request id, which here may also hold dots, and is otherwise made from a counter. */
export function identifyRequest() {
  const prefix = `${randomBytes(6).toString('hex')}-`
  let count = 0
  return requestId({
    limitLength: MAX_LENGTH,
    generator(c) {
      const given = c.req.header('x-request-id')
      return given && GIVEN_ID.test(given) ? given : prefix + ++count
    },
  })
}
