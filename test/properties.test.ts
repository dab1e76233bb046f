import fc from 'fast-check'
import { CompactSign } from 'jose'
import { expect, test } from 'vitest'
import { sharedServer } from './support/server.ts'
import { base64url, SECRET } from './support/tokens.ts'

const server = await sharedServer()
const user = await server.user()
const check = (arbitrary, predicate) =>
  fc.assert(fc.asyncProperty(arbitrary, predicate), { seed: 7433, numRuns: 250 })

const anyText = fc.oneof(
  fc.string({ unit: 'binary' }),
  fc.string({ unit: fc.constantFrom('\0', '\ud800', '"', "'", '\\', '%', '{', ',', 'a') }),
)
const anyValue = fc.oneof(anyText, fc.jsonValue({ maxDepth: 2 }), fc.double())
const anyOf = (...names) => fc.dictionary(fc.constantFrom(...names), anyValue, { maxKeys: 2 })

function expectAnswered({ status, headers, text }) {
  expect(status, text).toBeLessThan(500)
  if (status >= 400) expect(headers.get('content-type')).toBe('application/problem+json')
}

test('no unsigned token gets in or gives a 500', () => {
  const part = fc.oneof(
    fc.string(),
    anyValue.map(base64url),
    anyOf('alg', 'typ', 'kid', 'crit').map(base64url),
  )
  return check(fc.array(part, { minLength: 1, maxLength: 5 }), async (parts) => {
    expect((await server.client(parts.join('.')).get('/profile')).status).toBe(401)
  })
})

test('no signed claims give a 500', () =>
  check(
    fc.tuple(
      anyOf('sub', 'name', 'email', 'exp', 'nbf', 'iat', 'iss', 'aud', 'cnf', 'scope', 'jti', 'sid'),
      anyOf('typ', 'kid'),
    ),
    async ([claims, header]) => {
      const token = await new CompactSign(Buffer.from(JSON.stringify(server.claims(claims))))
        .setProtectedHeader({ ...header, alg: 'HS256' })
        .sign(Buffer.from(SECRET))
      expectAnswered(await server.client(token).get('/users/me'))
    },
  ))

test('no path or query gives a 500 on any route', () => {
  const segment = fc.oneof(
    fc.string(),
    fc.string({ unit: 'binary' }).map(encodeURIComponent),
    fc.uuid(),
    fc.constantFrom('%00', 'me'),
  )
  const names = fc.constantFrom(
    'limit',
    'cursor',
    'since',
    'q',
    'tag',
    'sort',
    'dueBefore',
    'priority',
    'completed',
  )
  const routes = server.app.routes.filter(({ path }) => path.includes(':') && !path.endsWith('/events'))
  return check(
    fc.tuple(fc.constantFrom(...routes), fc.oneof(fc.constant('me'), segment), segment, names, segment),
    async ([{ method, path }, id, other, name, value]) => {
      const filled = path.replace(/:\w+/g, (parameter) => (parameter === ':id' ? id : other))
      expectAnswered(await user.request(method, `${filled}?${name}=${value}`))
    },
  )
})

test('no body gives a 500', () => {
  const fields = anyOf('title', 'notes', 'completed', 'due', 'priority', 'tags', 'order', 'id')
  const body = fc.oneof(
    fields.map((some) => JSON.stringify({ title: 'a', ...some })),
    fc.uint8Array(),
    anyText.map((text) => `title=${text}`),
  )
  const type = fc.constantFrom(
    'application/json',
    'application/merge-patch+json',
    'application/x-www-form-urlencoded',
  )
  return check(fc.tuple(body, type), async ([body, type]) => {
    expectAnswered(await user.request('POST', '/users/me/todos', { body, headers: { 'content-type': type } }))
  })
})

test('whatever can be stored comes back as it was sent', () => {
  const text = fc
    .oneof(anyText, fc.constantFrom('NULL', '😀'.repeat(60)))
    .filter((text) => text.trim() && text.isWellFormed() && !text.includes('\0'))
  const todo = fc.record({
    title: text,
    notes: text,
    tags: fc.uniqueArray(text),
    order: fc.double({ noNaN: true, noDefaultInfinity: true }).map((order) => order + 0),
    due: fc
      .date({ min: new Date('0001-01-01'), max: new Date('9999-12-31'), noInvalidDate: true })
      .map((date) => date.toISOString()),
  })
  return check(todo, async (sent) => {
    expect(await user.addTodo(sent)).toMatchObject({ ...sent })
  })
})
