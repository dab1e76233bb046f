import { Hono } from 'hono'
import { expect, test } from 'vitest'
import { auth, ownerOnly } from '../../src/auth/index.ts'
import { SECRET, sign } from '../support/tokens.ts'

test('another Hono app gets the principal, or answers with the refusal', async () => {
  const app = new Hono()
    .use(auth({ secret: SECRET, audience: ['notes'] }))
    .get('/', (c) => c.text(c.var.principal.id))
  const ask = async (aud) => {
    const token = await sign({ sub: 'a|1', aud, exp: Date.now() / 1000 + 600 })
    return app.request('/', { headers: { authorization: `Bearer ${token}` } })
  }
  expect(await (await ask('notes')).text()).toBe('a|1')
  expect(await (await ask('mail')).json()).toMatchObject({ status: 401, code: 'audience_mismatch' })
})

test.for([
  [{}, /secret: set this/],
  [{ secret: 'short' }, /shorter than 32 bytes/],
  [{ secret: SECRET, audiences: 'notes' }, /audiences: is not an option/],
  [{ jwksUrl: 'http://127.0.0.1:1/jwks' }, /issuer: is needed.*\n.*audience: is needed/],
])('the options %j are refused', ([options, message]) => {
  expect(() => auth(options)).toThrow(message)
})

test('ownerOnly admits the user whom the path names, with no database', async () => {
  const app = new Hono().get('/users/:id', auth({ secret: SECRET }), ownerOnly(), (c) => c.text('Yours'))
  const headers = { authorization: `Bearer ${await sign({ sub: 'user1', exp: Date.now() / 1000 + 600 })}` }
  const statusOf = async (id) => (await app.request(`/users/${id}`, { headers })).status
  expect([await statusOf('user1'), await statusOf('me'), await statusOf('user2')]).toEqual([200, 200, 403])
})
