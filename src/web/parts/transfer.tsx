import { useRef, useState } from 'preact/hooks'
import { asApiError, call, ROOT, userPath } from '../data/api.ts'
import { localZone } from '../words/repeats.ts'
import { usePage } from './context.ts'
import { ErrorMessage, useRequest } from './ui.tsx'

const EXPORTS = { sidetracked: 'JSON', ical: 'iCalendar', csv: 'CSV', todotxt: 'todo.txt' }

interface Report {
  format: string
  imported: number
  restored: number
  skipped: number
  warnings: { row?: number; message: string }[]
}

interface Upload {
  file: File
  query: Record<string, string>
  report?: Report
  needsOrder?: boolean
  isDone?: boolean
}

/** Export, and import with a preview. */
export function Transfer() {
  const { store } = usePage()
  const { isBusy, failure, run } = useRequest()
  const [upload, setUpload] = useState<Upload>()
  const picker = useRef<HTMLInputElement>(null)
  const account = userPath(store.userId)

  async function send({ file, query }: Upload, dryRun: boolean): Promise<void> {
    try {
      const report = await call<Report>(
        'POST',
        `${account}/import?${new URLSearchParams({ ...query, dryRun: `${dryRun}` })}`,
        file,
      )
      // Todoist names a project only in its file's name.
      const list = file.name.replace(/( \[\w+\])?\.\w+$/, '').trim()
      if (report.format === 'todoist' && !query.list && list)
        return await send({ file, query: { ...query, list } }, true)
      setUpload({ file, query, report, isDone: !dryRun })
    } catch (error) {
      const needsOrder = asApiError(error).fields.includes('dateOrder')
      if (!dryRun) throw error
      if (/\.txt$/i.test(file.name) && !query.format && asApiError(error).status === 400)
        return send({ file, query: { ...query, format: 'todotxt' } }, true)
      setUpload({ file, query, needsOrder })
      if (!needsOrder) throw error
    }
  }

  function pick(input: HTMLInputElement): void {
    const [file] = input.files ?? []
    input.value = ''
    setUpload(undefined)
    if (file) void run(() => send({ file, query: { timeZone: localZone() } }, true))
  }

  const { report, isDone } = upload ?? {}
  return (
    <section class="stack">
      <h3>Import and export</h3>
      <p class="hint">
        From Todoist, TickTick, Google Tasks, iCalendar, Taskwarrior, todo.txt or a CSV file. You see what
        would come first.
      </p>
      <div class="actions">
        <button type="button" disabled={isBusy} onClick={() => picker.current?.click()}>
          {isBusy ? 'Reading…' : 'Import…'}
        </button>
        <input ref={picker} type="file" hidden onChange={({ currentTarget }) => pick(currentTarget)} />
        <span class="hint">Export as</span>
        {Object.entries(EXPORTS).map(([format, name]) => (
          <a
            key={format}
            href={`${ROOT}${account}/export?${new URLSearchParams({ format, timeZone: localZone() })}`}
            download
          >
            {name}
          </a>
        ))}
      </div>
      <ErrorMessage text={failure} />
      {upload?.needsOrder && (
        <div class="notice actions">
          <p>In this file, is 1/2/2027</p>
          {Object.entries({ dmy: '1 February', mdy: 'January 2' }).map(([dateOrder, name]) => (
            <button
              key={dateOrder}
              type="button"
              onClick={() => run(() => send({ ...upload, query: { ...upload.query, dateOrder } }, true))}
            >
              {name}
            </button>
          ))}
        </div>
      )}
      {upload && report && (
        <div class="notice stack" role="status">
          <p>
            <strong>
              <bdi>{upload.file.name}</bdi>
            </strong>
            : {report.imported} {isDone ? 'imported' : 'to import'}
            {upload.query.list && (
              <>
                {' '}
                into <bdi>{upload.query.list}</bdi>
              </>
            )}
            {report.restored > 0 &&
              `, ${report.restored} ${isDone ? 'restored' : 'to restore'} from the trash`}
            {report.skipped > 0 && `, ${report.skipped} here already`}.
          </p>
          {/* biome-ignore lint/a11y/noNoninteractiveTabindex: it scrolls. */}
          <ul class="warnings" aria-label="Warnings" tabIndex={0}>
            {report.warnings.map(({ row, message }) => (
              <li key={`${row}${message}`}>
                {row && `Row ${row}: `}
                {message}
              </li>
            ))}
          </ul>
          {!isDone && report.imported + report.restored > 0 && (
            <div class="actions">
              <button
                type="button"
                class="primary"
                disabled={isBusy}
                onClick={() => run(() => send(upload, false))}
              >
                Import them
              </button>
              <button type="button" onClick={() => setUpload(undefined)}>
                Cancel
              </button>
            </div>
          )}
        </div>
      )}
    </section>
  )
}
