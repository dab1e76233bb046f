// The two promises: what a release stored still opens, and what it offered is still there.
import { existsSync, readdirSync, readFileSync } from 'node:fs'
import { Webhook } from 'standardwebhooks'
import { describe, expect, onTestFinished, test } from 'vitest'
import { createTestClock } from '../support/clock.ts'
import { createTestDatabase, query } from '../support/database.ts'
import { connectAs } from '../support/mcp.ts'
import { startReceiver } from '../support/receiver.ts'
import { sharedServer, startServer, WITH_WORKER } from '../support/server.ts'

const FOLDER = new URL('.', import.meta.url)
const RELEASES = readdirSync(FOLDER).filter((name) => !name.includes('.'))
const current = await sharedServer({})

/** Each thing that a program can rely on in a JSON Schema, as a line of text. `schemas` are those that it refers to. */
function* promisesInSchema(at, given, schemas = {}, seen = []) {
  if (!given || seen.includes(given.$ref)) return
  const schema = given.$ref ? schemas[given.$ref.split('/').at(-1)] : given
  const inPart = (path, part) =>
    promisesInSchema(path, part, schemas, given.$ref ? [...seen, given.$ref] : seen)
  yield at
  for (const type of [schema.type ?? []].flat()) yield `${at} is ${type}`
  for (const value of schema.enum ?? []) yield `${at} = ${value}`
  for (const [name, field] of Object.entries(schema.properties ?? {})) yield* inPart(`${at}.${name}`, field)
  for (const one of schema.oneOf ?? schema.anyOf ?? schema.allOf ?? []) yield* inPart(at, one)
  yield* inPart(`${at}[]`, schema.items)
}

const promisesOfTools = (tools) =>
  tools.flatMap(({ name, inputSchema, outputSchema }) => [
    ...promisesInSchema(`${name} takes`, inputSchema),
    ...promisesInSchema(`${name} gives`, outputSchema, outputSchema.$defs),
  ])

/** The same for an OpenAPI document. */
function promisesOf({ paths, components }) {
  const inSchema = (at, schema) => promisesInSchema(at, schema, components.schemas)
  const inContent = (at, content = {}) =>
    Object.entries(content).flatMap(([type, { schema }]) => [...inSchema(`${at} ${type}`, schema)])

  return Object.entries(paths).flatMap(([path, methods]) =>
    Object.entries(methods).flatMap(([method, { operationId, parameters = [], requestBody, responses }]) => {
      const at = `${method} ${path} (${operationId})`
      return [
        ...parameters.flatMap((one) => [...inSchema(`${at} ${one.in} ${one.name}`, one.schema)]),
        ...inContent(`${at} takes`, requestBody?.content),
        ...Object.entries(responses).flatMap(([status, { content, headers = {} }]) => [
          `${at} ${status}`,
          ...Object.keys(headers).map((name) => `${at} ${status} header ${name}`),
          ...inContent(`${at} ${status}`, content),
        ]),
      ]
    }),
  )
}

describe.for(RELEASES)('the release %s', (release) => {
  const read = (name) => readFileSync(new URL(`${release}/${name}`, FOLDER), 'utf8')
  const has = (name) => existsSync(new URL(`${release}/${name}`, FOLDER))
  const { settings, now, webhookSecret, exchanges } = JSON.parse(read('exchanges.json'))

  async function restore() {
    const database = await createTestDatabase()
    onTestFinished(database.drop)
    await query(database.url, read('database.sql'))
    return database
  }

  test('has rows in every table, and no migration loses a value', async () => {
    const database = await restore()
    const tables = await database.query(`select tablename from pg_tables where schemaname = 'public'`)
    const rowsOf = async ({ tablename }) =>
      (await database.query(`select to_json(t) from ${tablename} t`)).map((row) => row.to_json)
    const before = await Promise.all(tables.map(rowsOf))
    await startServer({ ...settings }, { database, clock: createTestClock(now) })

    for (const [index, table] of tables.entries()) {
      expect(before[index], table.tablename).not.toEqual([])
      expect(await rowsOf(table)).toEqual(
        expect.arrayContaining(before[index].map((row) => expect.objectContaining(row))),
      )
    }
    expect(await database.query('select from migrations')).toHaveLength(readdirSync('db').length)
  })

  test('answers as it did: todos, shares, cookie, cursors, ETags, retries and revocations', async () => {
    const server = await startServer(settings, { database: await restore(), clock: createTestClock(now) })
    for (const { request, status, headers, body } of exchanges) {
      const response = await server.client().request(request.method, request.path, request)
      // The words of an error may change; its code may not.
      const expected = { status, headers, ...(body && { body: status < 400 ? body : { code: body.code } }) }
      expect({ ...response, headers: Object.fromEntries(response.headers) }, request.path).toMatchObject(
        expected,
      )
    }

    const owner = exchanges[0].request.headers
    expect((await server.client().get('/users/me/todos?search=HOME+zoe', owner)).body).toHaveLength(1)
    const { request, headers } = exchanges.find(({ status }) => status === 304)
    const matching = { authorization: request.headers.authorization, 'if-match': headers.etag }
    expect((await server.client().patch(request.path, { title: 'Edited' }, matching)).status).toBe(200)
  })

  test('has its pending delivery sent, and then its reminder', async () => {
    const [database, receiver] = [await restore(), await startReceiver()]
    await database.query('update webhooks set url = $1', [receiver.url])
    const [pending] = await database.query(`select id, payload from deliveries where state = 'pending'`)
    const { clock } = await startServer(
      { ...settings, ...WITH_WORKER },
      { database, clock: createTestClock(now) },
    )
    await clock.advance(500)
    await expect
      .poll(() => receiver.requests)
      .toMatchObject([{ body: pending.payload, headers: { 'webhook-id': pending.id } }])
    const [{ body, headers }] = receiver.requests
    expect(headers['webhook-signature']).toBe(
      new Webhook(webhookSecret).sign(pending.id, new Date(clock.now()), body),
    )

    await clock.advance(40 * 86_400_000)
    await expect
      .poll(() => clock.advance(500).then(() => receiver.requests.at(-1).event))
      .toMatchObject({ type: 'todo.due', data: { title: 'Timed' } })
  })

  test('has its export imported whole', async () => {
    const user = await current.user()
    const { todos } = JSON.parse(read('export.json'))
    await user.request('POST', '/users/me/import', { body: read('export.json') })
    expect(await user.all('/users/me/todos')).toMatchObject(todos.map(({ id: _, ...fields }) => fields))
  })

  test.runIf(has('export-with-lists.json'))('has its export of lists and series imported whole', async () => {
    const user = await current.user()
    await user.request('POST', '/users/me/import', { body: read('export-with-lists.json') })
    // An import gives new ids, so each is replaced by the order in which it first appears.
    function numbered({ lists, todos }) {
      const ids = []
      const text = JSON.stringify({ lists, todos }).replace(/[\da-f-]{36}/g, (id) =>
        ids.includes(id) ? ids.indexOf(id) : ids.push(id) - 1,
      )
      return JSON.parse(text)
    }
    expect(numbered((await user.get('/users/me/export')).body)).toMatchObject(
      numbered(JSON.parse(read('export-with-lists.json'))),
    )
  })

  test.runIf(has('tools.json'))('has every MCP tool and argument still offered', async () => {
    const released = promisesOfTools(JSON.parse(read('tools.json')))
    const offered = new Set(promisesOfTools((await connectAs(current, await current.user())).tools))
    expect(released).toContain('add_todos takes.todos[].title is string')
    expect(released.filter((line) => !offered.has(line))).toEqual([])
  })

  test('has every route, parameter, field and error code still described', async () => {
    const released = promisesOf(JSON.parse(read('openapi.json')))
    const offered = new Set(promisesOf((await current.client().get('/openapi.json')).body))
    expect(released).toContain(
      'get /profile (getProfile) default application/problem+json.code = token_expired',
    )
    expect(released.filter((line) => !offered.has(line))).toEqual([])
  })
})
