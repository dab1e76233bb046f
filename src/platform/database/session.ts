/** The settings that results and speed depend on. A server, database or role may have any others as its defaults. */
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
  // A prepared plan serves every user. A bitmap scan suits a small account, but reads a large one whole for each page.
  'enable_bitmapscan = off',
]

const setAll = (scope: 'session' | 'local', settings: string[]) =>
  settings.map((setting) => `set ${scope} ${setting}`).join('; ')

/** For a transaction outside the pool. */
export const SET_LOCAL = setAll('local', SETTINGS)

/** For a connection of the pool that is ours alone. */
export const SET_POOL_SESSION = setAll('session', [
  ...POOL_SETTINGS,
  "default_transaction_isolation = 'read committed'",
])

/** For each of the pool's transactions behind a pooler, where no setting outlasts its transaction. */
export const SET_POOL_LOCAL = setAll('local', POOL_SETTINGS)
