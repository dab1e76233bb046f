import { connect } from 'node:net'
import { text } from 'node:stream/consumers'
import { afterEach, expect, test } from 'vitest'
import { outcome } from '../../support/client.ts'
import { sharedServer } from '../../support/server.ts'

const server = await sharedServer()
const user = await server.user()
const TODOS = '/users/me/todos'
const JSON_TYPE = 'application/json'
const FORM_TYPE = 'application/x-www-form-urlencoded'
const titled = (json) => `{"title":${json}}`
const send = (body, type) => user.request('POST', TODOS, { body, headers: { 'content-type': type } })

afterEach(async () => expect(await user.all(TODOS)).toEqual([]))

test.for([
  ['broken JSON', '{"title":', JSON_TYPE, 400, 'not valid JSON'],
  ['no body', '', JSON_TYPE, 400, 'empty'],
  ['an array', '[]', JSON_TYPE, 422, 'must be a JSON object'],
  ['deep nesting', titled(`${'['.repeat(200_000)}${']'.repeat(200_000)}`), JSON_TYPE, 400, 'nested'],
  ['a vast array', `{"title":"a","tags":[${'1,'.repeat(400_000)}1]}`, JSON_TYPE, 400, 'values'],
  ['an infinite number', '{"title":"a","order":1e999}', JSON_TYPE, 422, 'finite'],
  ['a prototype', '{"title":"a","__proto__":{}}', JSON_TYPE, 422, '__proto__'],
  ['invalid UTF-8', Buffer.from(titled('"é"'), 'latin1'), JSON_TYPE, 400, 'not valid utf-8'],
  ['invalid ASCII', titled('"é"'), `${JSON_TYPE}; charset=us-ascii`, 400, 'not valid us-ascii'],
  ['an unknown charset', titled('"a"'), `${JSON_TYPE}; charset=klingon`, 415, 'klingon'],
  ['another media type', titled('"a"'), 'text/plain', 415, JSON_TYPE],
  ['JSON labelled as a form', titled('"a"'), FORM_TYPE, 415, JSON_TYPE],
  ['a form with a bare %', 'title=100%', FORM_TYPE, 400, 'percent-encoding'],
  ['a form with invalid UTF-8', 'title=%E9', FORM_TYPE, 400, 'not valid utf-8'],
  ['a form with two titles', 'title=a&title=b', FORM_TYPE, 422, 'must be text'],
  ['a body over 1 MiB', titled(`"${'x'.repeat(1024 * 1024)}"`), JSON_TYPE, 413, '1 MiB'],
  ['the same with no length', new Blob(['x'.repeat(1024 * 1024 + 1)]).stream(), JSON_TYPE, 413, '1 MiB'],
])('%s is refused with its cause', async ([, body, type, status, cause]) => {
  expect((await send(body, type)).body).toMatchObject({ status, detail: expect.stringContaining(cause) })
})

test.for([
  ['title', undefined, 'is required'],
  ['title', ' \n', 'must not be blank'],
  ['title', 1, 'must be text'],
  ['title', 'a\0', 'NUL'],
  ['title', '\ud83d', 'lone surrogate'],
  ['title', 'x'.repeat(1025), 'at most 1024'],
  ['notes', 'x'.repeat(16_385), 'at most 16384'],
  ['completed', 'true', 'true or false'],
  ['priority', 'urgent', 'none, low, medium, high'],
  ['tags', Array(101).fill('a'), 'at most 100'],
  ['due', '2027-02-29', 'day that does not exist'],
  ['due', '2027-03-01T09:00:00', 'no offset'],
  ['due', '2027-03-01T25:00:00Z', 'time that does not exist'],
  ['due', '2016-12-31T23:59:60Z', 'leap second'],
  ['due', '0000-01-01', 'years 1 to 9999'],
  ['due', '9999-12-31T23:00:00-05:00', 'years 1 to 9999'],
  ['due', '01/03/2027', 'such as 2027-03-01'],
  ['colour', 'red', 'not known'],
])('a bad %s (case %#) is named with its cause', async ([field, value, cause]) => {
  const response = await user.post(TODOS, { title: 'a', [field]: value })
  expect(outcome(response)).toBe('422 validation_failed')
  expect(response.body.errors).toEqual([{ field, message: expect.stringContaining(cause) }])
})

test.for([
  [`${TODOS}?limit=201`, '422 validation_failed'],
  [`${TODOS}?limit=0`, '422 validation_failed'],
  [`${TODOS}?limit=ten`, '422 validation_failed'],
  [`${TODOS}?cursor=%FF`, '400 bad_request'],
  ['/users/%E0%A4%A/todos', '400 bad_request'],
  ['/users/%00/todos', '403 forbidden'],
  [`${TODOS}/42`, '404 not_found'],
  ['/nowhere', '404 not_found'],
])('GET %s gets %s', async ([path, expected]) => {
  expect(outcome(await user.get(path))).toBe(expected)
})

test.for([
  'NONSENSE',
  'GET /profile HTTP/1.1\r\nHost: a b',
  'GET /profile HTTP/1.1\r\nHost: a"b',
  'GET /a\\b HTTP/1.1\r\nHost: a',
])('the raw request %j gets problem details', async (head) => {
  const socket = connect(new URL(server.url).port, '127.0.0.1')
  socket.write(`${head}\r\nConnection: close\r\n\r\n`)
  expect(await text(socket)).toMatch(/^HTTP\/1.1 400 .*problem\+json.*"code":"bad_request"/s)
})
