import { useEffect, useRef, useState } from 'preact/hooks'
import { ROOT } from '../data/api.ts'
import type { Operation } from './document.ts'

const MAX_SHOWN_CHARACTERS = 200_000

/** What was typed, by parameter name. */
export type Values = Record<string, string>

export interface Answer {
  status: string
  isOk: boolean
  headers: string
  body: string
  isTruncated?: boolean
}

export function addressOf({ path, parameters = [] }: Operation, values: Values): string {
  const pairs = parameters.flatMap(({ name, in: place, schema }) => {
    const value = values[name]
    if (place !== 'query' || !value) return []
    return (schema.items ? value.split(',') : [value]).map((item) => [name, item.trim()])
  })
  const filled = path.replace(/\{(\w+)\}/g, (_, name) => encodeURIComponent(values[name] ?? ''))
  return ROOT + filled + (pairs.length > 0 ? `?${new URLSearchParams(pairs)}` : '')
}

export function requestOf(operation: Operation, values: Values, body: string, token: string): RequestInit {
  const { method, parameters = [], requestBody, security } = operation
  const headers: Values = requestBody ? { 'content-type': 'application/json' } : {}
  for (const { name, in: place } of parameters) {
    if (place === 'header' && values[name]) headers[name] = values[name]
  }
  if (token) headers.authorization = `Bearer ${token}`
  return {
    method,
    headers,
    body: requestBody && body,
    cache: 'no-store',
    credentials: token && security.length > 0 ? 'omit' : 'same-origin',
  }
}

function indented(text: string): string {
  try {
    return JSON.stringify(JSON.parse(text), null, 2)
  } catch {
    return text
  }
}

/** Sends one request at a time, and shows the response as it streams in. */
export function useExchange() {
  const [answer, setAnswer] = useState<Answer>()
  const [failure, setFailure] = useState<string>()
  const [isBusy, setBusy] = useState(false)
  const abort = useRef<AbortController>(null)
  const stop = () => abort.current?.abort()
  useEffect(() => stop, [])

  async function read(response: Response): Promise<void> {
    const head = {
      status: `${response.status} ${response.statusText}`.trim(),
      isOk: response.status < 400,
      headers: [...response.headers].map(([name, value]) => `${name}: ${value}`).join('\n'),
    }
    let body = ''
    let isTruncated = false
    setAnswer({ ...head, body })
    const reader = response.body?.pipeThrough(new TextDecoderStream()).getReader()
    for (let chunk = await reader?.read(); chunk?.value; chunk = await reader?.read()) {
      isTruncated ||= body.length + chunk.value.length > MAX_SHOWN_CHARACTERS
      body = (body + chunk.value).slice(-MAX_SHOWN_CHARACTERS)
      setAnswer({ ...head, body, isTruncated })
    }
    setAnswer({ ...head, body: indented(body), isTruncated })
  }

  async function send(address: string, request: RequestInit): Promise<void> {
    abort.current = new AbortController()
    const { signal } = abort.current
    setAnswer(undefined)
    setFailure(undefined)
    setBusy(true)
    try {
      await read(await fetch(address, { ...request, signal }))
    } catch (error) {
      if (!signal.aborted) setFailure(`The request failed: ${error instanceof Error ? error.message : error}`)
    }
    setBusy(false)
  }

  return { answer, failure, isBusy, send, stop }
}
