// The requests that Sidetracked and its peers are measured with. load.lua explains the placeholders.

import assert from 'node:assert/strict'
import { USERS } from './stage.js'

export const UNSEEN_TOKENS = 30_000

const TITLE = '{"title":"Book the flight"}'
const LIST = { method: 'GET', path: '/users/%s/todos?limit=20', kind: 'reader', users: USERS }
const CREATE = { method: 'POST', path: '/users/%s/todos', body: TITLE, kind: 'writer', users: USERS }
const PROFILE = { ...LIST, path: '/profile' }
/** What the page and other apps send. Of the peers, only Fastify has these routes. */
const FROM_APPS = { users: 500, peers: ['Fastify'] }

async function call(url, token, path, init = {}) {
  const headers = { authorization: `Bearer ${token}`, 'content-type': 'application/json' }
  const response = await fetch(`${url}${path}`, { headers, ...init })
  assert(response.ok, `${path} gave ${response.status}`)
  return response.json()
}

const firstTodoId = async ({ url, user, token }) =>
  (await call(url, token, `/users/${user}/todos?limit=1`))[0].id

/** Takes a cursor, and then makes the one change that it finds each time. */
async function cursorBeforeEdit(client) {
  const { url, user, token } = client
  const { cursor } = await call(url, token, `/users/${user}/changes`)
  const edit = { method: 'PATCH', body: JSON.stringify({ title: crypto.randomUUID() }) }
  await call(url, token, `/users/${user}/todos/${await firstTodoId(client)}`, edit)
  assert.equal((await call(url, token, `/users/${user}/changes?since=${cursor}`)).todos.length, 1)
  return cursor
}

const listId = async ({ stage, user }) =>
  (await stage.db.query('select id from lists where owner_id = $1', [user])).rows[0].id

/** `kind` and `users` say who sends a load, and `wordFor` gives each sender their word for one server. */
export const LOADS = {
  list: LIST,
  profile: PROFILE,
  create: CREATE,
  unseen: { ...PROFILE, tokens: 'unseen', warmUpTokens: 'unseen first', rounds: 1 },
  'lone list': { ...LIST, connections: 1 },
  'lone create': { ...CREATE, connections: 1 },
  add: {
    ...CREATE,
    ...FROM_APPS,
    body: TITLE.replace('}', ',"listId":"{word}"}'),
    hasKey: true,
    wordFor: listId,
  },
  edit: {
    ...FROM_APPS,
    method: 'PATCH',
    path: '/users/%s/todos/{word}',
    body: '{"title":"Book the flight {pass}"}',
    kind: 'editor',
    wordFor: firstTodoId,
  },
  sync: {
    ...FROM_APPS,
    method: 'GET',
    path: '/users/%s/changes?since={word}',
    kind: 'editor',
    wordFor: cursorBeforeEdit,
  },
  filtered: { ...LIST, ...FROM_APPS, path: `${LIST.path}&completed=false&sort=due` },
}
