// The least that could answer: node:http and one prepared query that returns the whole body. It checks nothing.
import { randomUUID } from 'node:crypto'
import { createServer } from 'node:http'
import { text } from 'node:stream/consumers'
import pg from 'pg'
import { TODO_COLUMNS } from '../../dist/features/todos/row.js'

const pool = new pg.Pool({ connectionString: process.env.DATABASE_URL, max: 10 })
const TODO = `concat('{"id":"', id, '","url":"', $2::text, id, '","owner":"', owner, '",', fields, '}')`
const LIST = `select concat('[', string_agg(${TODO}, ','), ']') as body from (
  select ${TODO_COLUMNS} from todos where owner_id = $1 and deleted_at is null order by created_at, id limit 50) page`
const CREATE = `with created as (
  insert into todos (id, owner_id, title, notes, search_text, due_is_day, priority, tags, sort_order, created_at, updated_at)
  values ($3, $1, $4, '', lower($4), false, 'none', '{}', 0, now(), now()) returning ${TODO_COLUMNS}
) select ${TODO} as body from created`

const server = createServer(async (request, response) => {
  const send = (status, body) =>
    response
      .writeHead(status, { 'content-type': 'application/json', 'content-length': Buffer.byteLength(body) })
      .end(body)
  if (request.url === '/ready') return send(200, '')
  if (request.url === '/profile')
    return send(200, Buffer.from(request.headers.authorization.split('.')[1], 'base64url').toString())

  const values = [request.url.split('/')[2], `http://${request.headers.host}${request.url}/`]
  if (request.method === 'GET')
    return send(200, (await pool.query({ name: 'list', text: LIST, values })).rows[0].body)
  values.push(randomUUID(), JSON.parse(await text(request)).title)
  send(201, (await pool.query({ name: 'create', text: CREATE, values })).rows[0].body)
})
server.listen(process.env.PORT, '127.0.0.1')
