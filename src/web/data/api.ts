import type * as Api from '../../common/todo.ts'

export type { Priority, Recurrence, Role, TodoFields as Fields } from '../../common/todo.ts'

/** A todo that is not saved yet lacks some of the fields that the server sets. */
export type Todo = Api.TodoFields &
  Pick<Api.Todo, 'id' | 'owner' | 'version' | 'createdAt'> &
  Partial<Api.Todo>

export type List = Omit<Api.List, 'createdAt' | 'updatedAt'>

export interface Changes {
  todos: Todo[]
  removed: string[]
  lists: List[]
  removedLists: string[]
  roles?: Record<string, Api.Role>
  cursor: string
  more: boolean
}

export interface User {
  id: string
  name?: string
}

const TIMEOUT_MS = 20_000

/** The API's address, mount prefix included: scripts are served from its /assets. */
export const ROOT = import.meta.url.replace(/\/assets\/[^/]*$/, '')

export const userPath = (id: string) => `/users/${encodeURIComponent(id)}`
export const todoPath = ({ owner, id }: Pick<Todo, 'owner' | 'id'>) => `${userPath(owner)}/todos/${id}`
export const listPath = ({ owner, id }: Pick<List, 'owner' | 'id'>) => `${userPath(owner)}/lists/${id}`

/** An error response (problem details) from the API. Status 0 means that there was no response. */
export class ApiError extends Error {
  readonly status: number
  readonly code?: string
  /** The request's fields that the server found invalid. */
  readonly fields: string[]

  constructor(
    status: number,
    detail: string,
    { code, errors = [] }: { code?: string; errors?: { field: string }[] } = {},
  ) {
    super(detail)
    this.status = status
    this.code = code
    this.fields = errors.map(({ field }) => field)
  }

  /** Whether the same request may succeed later. */
  get isTransient(): boolean {
    return this.status === 0 || this.status === 408 || this.status === 429 || this.status >= 500
  }
}

export const asApiError = (error: unknown) =>
  error instanceof ApiError ? error : new ApiError(0, 'The server cannot be reached.')

export async function send(
  method: string,
  path: string,
  body?: object,
  headers: Record<string, string> = {},
): Promise<Response> {
  const isFile = body instanceof Blob
  const response = await fetch(ROOT + path, {
    method,
    headers: body ? { 'content-type': 'application/json', ...headers } : headers,
    body: isFile ? body : JSON.stringify(body),
    signal: isFile ? undefined : AbortSignal.timeout(TIMEOUT_MS),
  }).catch((error) => Promise.reject(asApiError(error)))
  if (response.ok) return response
  const problem = await response.json().catch(() => ({}))
  throw new ApiError(response.status, problem.detail ?? `The server answered ${response.status}.`, problem)
}

/** Sends a request and returns the response's JSON, or null if the body is empty. */
export async function call<T>(...request: Parameters<typeof send>): Promise<T> {
  const text = await (await send(...request)).text()
  return JSON.parse(text || 'null')
}
