import { useEffect, useState } from 'preact/hooks'
import { ROOT, send } from '../data/api.ts'
import { Brand, ErrorMessage, Loading, useRequest } from '../parts/ui.tsx'
import { type Api, groupsOf, type Operation, parseApi } from './document.ts'
import { Schemas } from './schema.tsx'
import { TryIt } from './try-it.tsx'

/**
 * Opens and scrolls to the operation named in the URL's fragment. The browser cannot, because it looks for the
 * target before the operations have loaded.
 */
function showTarget(): void {
  const target = document.getElementById(location.hash.slice(1))
  if (target instanceof HTMLDetailsElement) {
    target.open = true
    target.querySelector('summary')?.focus({ preventScroll: true })
  }
  // Near the page's end, there is room to scroll only once the opened operation is drawn.
  requestAnimationFrame(() => requestAnimationFrame(() => target?.scrollIntoView()))
}

function Entry({ operation, token }: { operation: Operation; token: string }) {
  const { operationId, method, path, summary, security } = operation
  const [wasOpened, setOpened] = useState(false)
  return (
    <details id={operationId} class="operation" onToggle={() => setOpened(true)}>
      <summary>
        <span class={`method ${method.toLowerCase()}`}>{method}</span>
        <code>{path}</code>
        <span class="hint">
          {summary}
          {security.length === 0 && ' · no token needed'}
        </span>
      </summary>
      {wasOpened && (
        <div class="panes">
          <TryIt operation={operation} token={token} />
          <Schemas operation={operation} />
        </div>
      )}
    </details>
  )
}

export function Page() {
  const [api, setApi] = useState<Api>()
  const [typed, setTyped] = useState('')
  const { failure, run } = useRequest()
  useEffect(() => {
    void run(async () => setApi(parseApi(await (await send('GET', '/openapi.json')).text())))
  }, [])
  useEffect(() => {
    if (!api) return
    showTarget()
    addEventListener('hashchange', showTarget)
    return () => removeEventListener('hashchange', showTarget)
  }, [api])
  const token = typed.trim().replace(/^bearer +/i, '')
  const groups = api ? groupsOf(api) : []

  return (
    <main class="docs">
      <header class="actions">
        <Brand />
        <span class="hint">API {api?.info.version}</span>
        {api?.paths['/'] && <a href={`${ROOT}/`}>Open the app</a>}
        <a href={`${ROOT}/openapi.json`}>openapi.json</a>
      </header>
      <div class="card token stack">
        <label>
          Bearer token
          <input
            type="text"
            value={typed}
            placeholder="eyJ…"
            autocomplete="off"
            spellcheck={false}
            onInput={(event) => setTyped(event.currentTarget.value)}
          />
        </label>
        <p class="hint">
          {token
            ? 'This token is forgotten when you leave the page.'
            : 'Without a token, your sign-in cookie is used, if you have one.'}{' '}
          Requests act on real data.
        </p>
      </div>
      <ErrorMessage text={failure} />
      {!api && !failure && <Loading />}
      <nav class="actions" aria-label="Groups">
        {groups.map(({ name }) => (
          <a key={name} class="button" href={`#${name}`}>
            {name}
          </a>
        ))}
      </nav>
      {groups.map(({ name, operations }) => (
        <section key={name} id={name} class="stack">
          <h2>{name}</h2>
          <div class="card">
            {operations.map((operation) => (
              <Entry key={operation.operationId} operation={operation} token={token} />
            ))}
          </div>
        </section>
      ))}
    </main>
  )
}
