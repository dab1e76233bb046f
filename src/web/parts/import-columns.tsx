import type { ApiError } from '../data/api.ts'
import { Select } from './fields.tsx'

const FIELDS = {
  title: 'title',
  notes: 'notes',
  due: 'due date',
  done: 'done',
  priority: 'priority',
  tags: 'tags',
  list: 'list',
  parent: 'parent task',
}

/** The name of each field's column, or null if it is to have none. */
export type Columns = Record<string, string | null>

export interface Table {
  header: string[]
  columns: Columns
}

/** A refusal that asks for columns ends with the file's header. */
export function tableOf({ fields, message }: ApiError): Table | undefined {
  const [, header] = (fields.includes('columns') && /\. The header is (\[.*\])\.$/s.exec(message)) || []
  return header ? { header: JSON.parse(header), columns: {} } : undefined
}

/** Lets one say which column of a CSV file holds what. */
export function ColumnChooser({ header, columns, onChange }: Table & { onChange(columns: Columns): void }) {
  const labels = [...new Set(header)].map((label): [string, string] => [label, label])

  // A column serves one field, so the field that had it gives it up.
  function choose(field: string, label: string): void {
    const others = Object.entries(columns).map(([other, old]) => [other, old === label ? null : old])
    onChange({ ...Object.fromEntries(others), [field]: label || null })
  }

  return (
    <fieldset class="import-columns">
      <legend>
        {columns.title ? 'Columns. Any others go to the notes.' : 'Which column has the titles?'}
      </legend>
      {Object.entries(columns.title ? FIELDS : { title: FIELDS.title }).map(([field, name]) => (
        <Select
          key={field}
          label={`Column for ${name}`}
          value={columns[field] ?? ''}
          options={[['', 'None'], ...labels]}
          onChange={(label) => choose(field, label)}
        />
      ))}
    </fieldset>
  )
}
