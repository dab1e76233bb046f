// The first page of one's own todos, unfiltered and oldest first. PostgreSQL writes the JSON, for many users at once.

import { sql } from 'kysely'
import type { Pool } from '../../../platform/database/pool.ts'
import { instantSql } from '../model.ts'
import { todoUrl } from '../resource.ts'
import type { Position } from '../store/pages.ts'
import { todoJsonSql } from '../store/stored-json.ts'
import { createBatcher } from './batcher.ts'

/** A longer page, or one with a larger todo, takes the general path, so that it slows no one else's. */
const MAX_LIMIT = 50
const MAX_TODO_BYTES = 4096

interface Request {
  owner: string
  size: number
  url_start: string
}

interface FirstPage {
  owner: string
  json: string
  /** The position of the page's last todo, if there is a next page. */
  last: Position | null
}

const PAGE = sql.raw(`
  select '[' || coalesce(string_agg(json, ',') filter (where n <= size), '') || ']' as json,
    case when count(*) > size then
      (array_agg(json_build_array(${instantSql('created_at')}, id)) filter (where n = size))[1] end as last`)

const readMany = (requests: Request[]) => sql<FirstPage>`
  select owner, page.* from json_to_recordset(${JSON.stringify(requests)}) as request (owner text, size int, url_start text),
  lateral (
    ${PAGE} from (
      select id, created_at, row_number() over (rows unbounded preceding) as n,
        case when octet_length(fields) <= ${MAX_TODO_BYTES} then ${todoJsonSql('url_start')} end as json
      from (select * from todos where owner_id = request.owner and deleted_at is null order by created_at, id limit size + 1) todos
    ) oldest having count(json) = count(*)
  ) page`

/** The returned function resolves with nothing if the page has to take the general path. */
export function createFirstPages(pool: Pool) {
  const addToBatch = createBatcher(
    pool,
    'first pages',
    async (db, requests: Request[]) => (await readMany(requests).execute(db)).rows,
  )
  return (base: string, owner: string, size: number) =>
    size <= MAX_LIMIT
      ? addToBatch(owner, { owner, size, url_start: todoUrl(base, { owner, id: '' }) })
      : undefined
}
