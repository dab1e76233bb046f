export interface Observation {
  level: 'ok' | 'warn' | 'FAIL'
  subject: string
  text: string
}

export type Result = Omit<Observation, 'subject'>

export const ok = (text: string): Result => ({ level: 'ok', text })
export const warn = (text: string): Result => ({ level: 'warn', text })
export const fail = (text: string): Result => ({ level: 'FAIL', text })
