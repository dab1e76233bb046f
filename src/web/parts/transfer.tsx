import { useRef, useState } from 'preact/hooks'
import { fold } from '../../common/fold.ts'
import { asApiError, call, ROOT, userPath } from '../data/api.ts'
import { plainWords } from '../data/wording.ts'
import { localZone } from '../words/repeats.ts'
import { usePage } from './context.ts'
import { Select } from './fields.tsx'
import { ColumnChooser, type Columns, type Table, tableOf } from './import-columns.tsx'
import { ErrorMessage, useRequest } from './ui.tsx'

const EXPORTS = { sidetracked: 'JSON', ical: 'iCalendar', csv: 'CSV', todotxt: 'todo.txt' }

interface Report extends Partial<Table> {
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
  table?: Table
  needsOrder?: boolean
  isDone?: boolean
}

/** A file's name without its extension, Todoist's id, or the number that a browser gives to a second download. */
const listNameOf = ({ name }: File) => name.replace(/( \[\w+\])?( ?\(\d+\))?\.\w+$/, '').trim()

/** Export, and import with a preview. */
export function Transfer() {
  const { store, snapshot } = usePage()
  const { isBusy, failure, run } = useRequest()
  const [upload, setUpload] = useState<Upload>()
  const picker = useRef<HTMLInputElement>(null)
  const requests = useRef(0)
  const account = userPath(store.userId)
  const lists = snapshot.lists.filter(({ role }) => role === 'owner').map(({ name }) => name)
  const listFor = (file: File) =>
    lists.find((name) => fold(name) === fold(listNameOf(file))) ?? listNameOf(file)

  async function send({ file, query, table }: Upload, dryRun: boolean): Promise<void> {
    // Columns can be changed while a preview is on its way, and only the last answer counts.
    const request = ++requests.current
    // An empty list stands for the choice of the Inbox, and is not sent.
    const { list, ...options } = query
    try {
      const report = await call<Report>(
        'POST',
        `${account}/import?${new URLSearchParams({ ...options, ...(list && { list }), dryRun: `${dryRun}` })}`,
        file,
      )
      if (request !== requests.current) return
      // Todoist names a project only in its file's name.
      if (report.format === 'todoist' && list === undefined)
        return await send({ file, query: { ...query, list: listFor(file) } }, true)
      const { header, columns } = report
      const used = header && { header, columns: { ...table?.columns, ...columns } }
      setUpload({ file, query, report, table: used, isDone: !dryRun })
    } catch (error) {
      if (request !== requests.current) return
      if (!dryRun) throw error
      const refusal = asApiError(error)
      const [needsOrder, asked] = [refusal.fields.includes('dateOrder'), tableOf(refusal)]
      // A spreadsheet that is saved as text has tabs, and commas alone are likelier to be prose.
      const isProse = asked ? !(await file.slice(0, 1024).text()).includes('\t') : refusal.status === 400
      if (/\.txt$/i.test(file.name) && !query.format && !table && isProse)
        return send({ file, query: { ...query, format: 'todotxt' } }, true)
      setUpload({ file, query, needsOrder, table: table ?? asked })
      if (!needsOrder && (!asked || table?.columns.title)) throw error
    }
  }

  function choose({ file, query }: Upload, table: Table, columns: Columns): void {
    const next = { file, query: { ...query, columns: JSON.stringify(columns) }, table: { ...table, columns } }
    setUpload(next)
    void run(() => send(next, true))
  }

  function chooseList(current: Upload, list: string): void {
    const next = { ...current, query: { ...current.query, list } }
    setUpload(next)
    void run(() => send(next, true))
  }

  function pick(input: HTMLInputElement): void {
    const [file] = input.files ?? []
    input.value = ''
    setUpload(undefined)
    if (!file) return
    const query = {
      timeZone: localZone(),
      ...(/\.(md|markdown)$/i.test(file.name) && { format: 'markdown' }),
    }
    void run(() => send({ file, query }, true))
  }

  const { report, table, isDone } = upload ?? {}
  return (
    <section class="stack">
      <h3>Import and export</h3>
      <p class="hint">
        From Todoist, TickTick, Google Tasks, iCalendar, Taskwarrior, todo.txt, a Markdown checklist or a CSV
        file, such as Asana's or Notion's. You see what would come first.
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
      {upload && table && !isDone && (
        <ColumnChooser {...table} onChange={(columns) => choose(upload, table, columns)} />
      )}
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
      {upload && report && !isDone && (
        <Select
          label={report.format === 'todoist' ? 'Import into' : 'Import into, where the file names no list'}
          value={upload.query.list ?? ''}
          options={[...new Set(['', ...lists, listFor(upload.file)])].map((name) => [
            name,
            lists.includes(name) ? name : name ? `New list: ${name}` : 'Inbox',
          ])}
          onChange={(list) => chooseList(upload, list)}
        />
      )}
      {upload && report && (
        <div class="notice stack" role="status">
          <p>
            <strong>
              <bdi>{upload.file.name}</bdi>
            </strong>
            : {report.imported} {isDone ? 'imported' : 'to import'}
            {upload.query.list && report.format === 'todoist' && (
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
                {plainWords(message)}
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
