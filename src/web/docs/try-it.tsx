import { useId, useState } from 'preact/hooks'
import { ErrorMessage } from '../parts/ui.tsx'
import { exampleOf, type Operation, type Parameter } from './document.ts'
import { type Answer, addressOf, requestOf, useExchange, type Values } from './exchange.ts'
import { notesOf, Prose, typeOf } from './schema.tsx'

/** These operations ask first, because with `me` prefilled one key press would delete the user's real data. */
const CONFIRMATIONS: Record<string, string> = {
  eraseUser: 'Erase this account and all its todos for good?',
  deleteTodos: 'Delete every todo that matches?',
}

function Field(props: { parameter: Parameter; value?: string; onInput(value: string): void }) {
  const { name, in: place, required, schema } = props.parameter
  const hint = useId()
  return (
    <div>
      <label>
        {place === 'header' ? `${name} header` : name}
        <input
          value={props.value ?? ''}
          required={required}
          autocapitalize="off"
          spellcheck={false}
          aria-describedby={hint}
          onInput={(event) => props.onInput(event.currentTarget.value)}
        />
      </label>
      <p id={hint} class="hint">
        <code class="type">{typeOf(schema)}</code> {required && 'Required. '}
        {schema.items && 'Separate with commas. '}
        <Prose text={notesOf(schema)} />
      </p>
    </div>
  )
}

function Result({ answer: { headers, body, isTruncated } }: { answer: Answer }) {
  return (
    <>
      <details>
        <summary class="hint">Response headers</summary>
        <pre class="headers">{headers}</pre>
      </details>
      {isTruncated && <p class="notice">The body is long, so only its end is shown.</p>}
      {body && <pre class="body">{body}</pre>}
    </>
  )
}

function ignoreHeldEnter(event: KeyboardEvent): void {
  if (event.repeat && event.key === 'Enter' && !(event.target instanceof HTMLTextAreaElement))
    event.preventDefault()
}

export function TryIt({ operation, token }: { operation: Operation; token: string }) {
  const { parameters = [], requestBody, responses } = operation
  const schema = requestBody?.content['application/json']?.schema
  const [values, setValues] = useState<Values>(() =>
    Object.fromEntries(parameters.map((p) => [p.name, p.required ? String(p.schema.example ?? '') : ''])),
  )
  const [body, setBody] = useState(schema ? JSON.stringify(exampleOf(schema), null, 2) : '')
  const { answer, failure, isBusy, send, stop } = useExchange()
  const address = addressOf(operation, values)
  const isNavigation = '303' in responses
  // Stopping a write would not undo it, and would hide its answer, which may hold a secret that is shown only once.
  const canStop = operation.method === 'GET'

  function submit(event: Event): void {
    event.preventDefault()
    const question = CONFIRMATIONS[operation.operationId]
    if (isNavigation) open(address, '_blank', 'noopener')
    else if (isBusy && canStop) stop()
    else if (!isBusy && (!question || confirm(question)))
      void send(address, requestOf(operation, values, body, token))
  }

  return (
    <form class="stack" onSubmit={submit} onKeyDown={ignoreHeldEnter}>
      <h3>Try it</h3>
      {parameters.map((parameter) => (
        <Field
          key={parameter.name}
          parameter={parameter}
          value={values[parameter.name]}
          onInput={(value) => setValues((old) => ({ ...old, [parameter.name]: value }))}
        />
      ))}
      {requestBody && (
        <label>
          Body
          <textarea
            value={body}
            rows={Math.min(body.split('\n').length + 1, 16)}
            spellcheck={false}
            onInput={(event) => setBody(event.currentTarget.value)}
          />
        </label>
      )}
      <div class="actions">
        {isNavigation ? (
          <a class="button primary" href={address} target="_blank" rel="noopener">
            Open in a new tab
          </a>
        ) : (
          // The second click of a double click would stop the request, or send it again.
          <button
            type="submit"
            class="primary"
            onClick={(event) => event.detail > 1 && event.preventDefault()}
          >
            {isBusy ? (canStop ? 'Stop' : 'Sending…') : 'Send'}
          </button>
        )}
        <strong role="status" class={answer?.isOk ? 'good' : 'bad'}>
          {answer?.status}
        </strong>
      </div>
      <code class="hint">{address}</code>
      <ErrorMessage text={failure} />
      {answer && <Result answer={answer} />}
    </form>
  )
}
