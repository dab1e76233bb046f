import { request as plainRequest } from 'undici'

/** Fetch, without the web streams that are most of its cost, for a request that needs nothing else of it. */
async function send(url, { method, headers, body }) {
  const response = await plainRequest(url, { method, headers, body })
  const pairs = Object.entries(response.headers).flatMap(([name, values]) =>
    [values].flat().map((value) => [name, value]),
  )
  return { status: response.statusCode, headers: new Headers(pairs), text: () => response.body.text() }
}

/** Calls a server over HTTP. `json` is sent as JSON; the answer's `body` is parsed when it is JSON. */
export function createClient(url, token = undefined) {
  async function request(method, path, { json, headers, ...init } = {}) {
    const response = await (Object.keys(init).length > 0 || headers?.['accept-encoding'] ? fetch : send)(
      path.startsWith('http') ? path : url + path,
      {
        method,
        duplex: 'half',
        body: json === undefined ? undefined : JSON.stringify(json),
        headers: {
          ...(token && { authorization: `Bearer ${token}` }),
          ...(json !== undefined && { 'content-type': 'application/json' }),
          ...headers,
        },
        ...init,
      },
    )
    const text = await response.text()
    const isJson = text && response.headers.get('content-type')?.includes('json')
    return {
      status: response.status,
      headers: response.headers,
      text,
      body: isJson ? JSON.parse(text) : undefined,
    }
  }

  /** Follows `Link` headers, and returns the items of every page. */
  async function all(path) {
    const page = await request('GET', path)
    if (page.status !== 200) throw new Error(page.text)
    const next = nextLink(page)
    return next ? [...page.body, ...(await all(next))] : page.body
  }

  async function addTodo(fields = {}) {
    const response = await request('POST', '/users/me/todos', { json: { title: 'A todo', ...fields } })
    if (response.status !== 201) throw new Error(response.text)
    return response.body
  }

  return {
    token,
    request,
    all,
    addTodo,
    get: (path, headers = {}) => request('GET', path, { headers }),
    delete: (path, headers = {}) => request('DELETE', path, { headers }),
    post: (path, json = undefined, headers = {}) => request('POST', path, { json, headers }),
    put: (path, json, headers = {}) => request('PUT', path, { json, headers }),
    patch: (path, json, headers = {}) => request('PATCH', path, { json, headers }),
  }
}

export const nextLink = (response) => response.headers.get('link')?.match(/^<(.+)>; rel="next"$/)[1]

/** A response's status and error code, such as "401 token_expired", or only its status. */
export const outcome = ({ status, body }) => (status < 400 ? `${status}` : `${status} ${body?.code}`)
