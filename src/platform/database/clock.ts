/** The database's time in microseconds, for numbers that must go on rising after a restore or a failover. */
export const CLOCK_MICROS = `(date_part('epoch', clock_timestamp()) * 1e6)::bigint`
