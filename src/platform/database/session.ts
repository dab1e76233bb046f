/** Settings that our queries rely on. They are set explicitly, because a server or role may have other defaults. */
const SETTINGS = [
  "client_encoding = 'UTF8'",
  "datestyle = 'ISO'",
  "intervalstyle = 'postgres'",
  "timezone = 'UTC'",
  'extra_float_digits = 3',
  'standard_conforming_strings = on',
  'array_nulls = on',
  'lock_timeout = 0',
  // The planner overestimates many of our small reads, and would compile them each time.
  'jit = off',
]

/** Further settings for the pool's connections. */
const POOL_SETTINGS = [
  ...SETTINGS,
  // After a network split, PostgreSQL would otherwise keep a lost transaction's locks for hours.
  "idle_in_transaction_session_timeout = '15s'",
  'plan_cache_mode = auto',
  // All users share a prepared plan, and a bitmap scan would read the whole of a large account for every page.
  'enable_bitmapscan = off',
]

const setAll = (scope: 'session' | 'local', settings: string[]) =>
  settings.map((setting) => `set ${scope} ${setting}`).join('; ')

/** For a transaction outside the pool. */
export const SET_LOCAL = setAll('local', SETTINGS)

/** For a direct connection, where settings last for the whole session. */
export const SET_POOL_SESSION = setAll('session', [
  ...POOL_SETTINGS,
  "default_transaction_isolation = 'read committed'",
])

/** For each of the pool's transactions behind a pooler, where no setting outlasts its transaction. */
export const SET_POOL_LOCAL = setAll('local', POOL_SETTINGS)
