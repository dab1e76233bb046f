// What the Express and Fastify servers have in common: one statement a request, which only Fastify prepares.
import { randomUUID } from 'node:crypto'
import pg from 'pg'

const pool = new pg.Pool({ connectionString: process.env.DATABASE_URL, max: 10 })
const [USERS, TODOS] = [`${process.env.PEER}_users`, `${process.env.PEER}_todos`]

const isPrepared = process.env.PEER === 'fastify'

async function queryTodos(name, text, values, host) {
  const { rows } = await pool.query({ name: isPrepared ? name : undefined, text, values })
  return rows.map((row) => toTodo(row, host))
}

export async function ensureUser({ sub, name }) {
  const { rows } = await pool.query(`select id from ${USERS} where id = $1`, [sub])
  if (rows.length === 0)
    await pool.query(`insert into ${USERS} values ($1, $2) on conflict do nothing`, [sub, name])
}

function toTodo(row, host) {
  row.url = `http://${host}/users/${encodeURIComponent(row.owner)}/todos/${row.id}`
  row.completed = row.completedAt !== null
  return row
}

const LIST = `select * from ${TODOS} where owner = $1 order by "createdAt", id limit $2`
const OPEN_BY_DUE = `select * from ${TODOS} where owner = $1 and "completedAt" is null order by due, id limit $2`
const CHANGED = `select * from ${TODOS} where owner = $1 and "updatedAt" > $2 order by "updatedAt" limit 200`
const CREATE = `insert into ${TODOS} (id, owner, title, "listId") values ($1, $2, $3, $4) returning *`
const EDIT = `update ${TODOS} set title = $3, version = version + 1, "updatedAt" = date_trunc('milliseconds', now())
  where owner = $1 and id = $2 returning *`

export const listTodos = (owner, limit, host) => queryTodos('list', LIST, [owner, limit], host)

export const listOpenByDue = (owner, limit, host) => queryTodos('open', OPEN_BY_DUE, [owner, limit], host)

export const listChanged = (owner, since, host) => queryTodos('changed', CHANGED, [owner, since], host)

export const createTodo = async (owner, { title, listId }, host) =>
  (await queryTodos('create', CREATE, [randomUUID(), owner, title, listId], host))[0]

export const editTodo = async (owner, id, { title }, host) =>
  (await queryTodos('edit', EDIT, [owner, id, title], host))[0]
