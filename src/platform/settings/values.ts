import { BlockList, isIP } from 'node:net'
import { z } from 'zod'
import { isWebAddress } from '../address.ts'

// Each schema takes the text of an environment variable, or the same value as JSON would give it.

export const text = z.string('must be text')

export const integer = (min: number, max: number) => {
  const message = `must be a whole number from ${min} to ${max}`
  return z.preprocess(
    (value) => (typeof value === 'string' && /^\s*\d+\s*$/.test(value) ? Number(value) : value),
    z.int(message).min(min, message).max(max, message),
  )
}

export const flag = z.stringbool('must be true or false')

export const oneOf = <const T extends readonly string[]>(choices: T) =>
  z.enum(choices, `must be one of ${choices.join(', ')}`)

export const listOf = (item: z.ZodType<string>) =>
  z.preprocess(
    (value) =>
      typeof value === 'string'
        ? value
            .split(',')
            .map((part) => part.trim())
            .filter(Boolean)
        : value,
    z.array(item, 'must be a comma-separated list').min(1, 'must name at least one value'),
  )

export const webAddress = text.refine(isWebAddress, {
  message: 'must be an http or https address with no user name or password',
  abort: true,
})

/** Whether a text could be the start of some JSON. */
function startsJson(start: string): boolean {
  try {
    JSON.parse(start)
    return true
  } catch (error) {
    const position = /at position (\d+)/.exec(String(error))?.[1]
    return position ? Number(position) >= start.length : String(error).includes('end of JSON')
  }
}

/** Uses binary search, since for many errors `JSON.parse` gives no position. */
function jsonFaultLine(json: string): number {
  let [good, bad] = [0, json.length + 1]
  while (bad - good > 1) {
    const middle = Math.floor((good + bad) / 2)
    if (startsJson(json.slice(0, middle))) good = middle
    else bad = middle
  }
  return json.slice(0, good).split('\n').length
}

export const json = z.unknown().transform((value, context): unknown => {
  try {
    return typeof value === 'string' ? JSON.parse(value) : value
  } catch {
    context.addIssue({
      code: 'custom',
      message: `is not valid JSON at line ${jsonFaultLine(String(value))}; it allows no comments or trailing commas`,
    })
    return z.NEVER
  }
})

const range = text.refine((value) => {
  const [address = '', bits = '0', ...rest] = value.split('/')
  return (
    isIP(address) > 0 &&
    /^\d+$/.test(bits) &&
    Number(bits) <= (isIP(address) === 4 ? 32 : 128) &&
    rest.length === 0
  )
}, 'must be addresses or CIDR ranges, such as 10.0.0.0/8')

export const ranges = listOf(range).transform((values) => {
  const list = new BlockList()
  for (const [address = '', bits] of values.map((value) => value.split('/'))) {
    const family = isIP(address) === 4 ? 'ipv4' : 'ipv6'
    if (bits === undefined) list.addAddress(address, family)
    else list.addSubnet(address, Number(bits), family)
  }
  return list
})
