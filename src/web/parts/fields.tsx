// Text controls that never lose input: each keystroke is stored at once, and Escape only leaves the field.

import type { ComponentChildren } from 'preact'
import { useRef, useState } from 'preact/hooks'
import type { Todo } from '../data/api.ts'
import { usePage } from './context.ts'
import { isComposing } from './keyboard.ts'

/**
 * Props for a textarea that saves every keystroke as an edit. Remote changes do not replace the text while it is
 * being edited.
 */
export function useTyping(todo: Todo, name: 'title' | 'notes') {
  const { store, actions } = usePage()
  const [text, setText] = useState<string>()
  const edit = useRef<{ first: string; saved: string }>(undefined)

  return {
    dir: 'auto' as const,
    value: text ?? todo[name],
    onInput({ currentTarget: { value } }: { currentTarget: HTMLTextAreaElement }): void {
      setText(value)
      edit.current ??= { first: todo[name], saved: todo[name] }
      const typed = name === 'title' ? value.replace(/\s*\n\s*/g, ' ').trim() : value
      if (typed === edit.current.saved || (name === 'title' && !typed)) return
      store.type({ ...todo, [name]: edit.current.saved }, name, typed)
      edit.current.saved = typed
    },
    onBlur(): void {
      const { first, saved } = edit.current ?? {}
      if (first !== undefined && first !== saved) {
        const edited = { ...todo, [name]: saved }
        // An empty title is never saved, so one erased key by key would be left as its first letter. Put the original
        // back.
        if (name === 'title' && !text?.trim()) store.type(edited, name, first)
        else actions.typed(edited, name, first)
      }
      edit.current = undefined
      setText(undefined)
    },
    onKeyDown(event: KeyboardEvent & { currentTarget: HTMLElement }): void {
      if (isComposing(event) || !(event.key === 'Escape' || (event.key === 'Enter' && name === 'title')))
        return
      event.preventDefault()
      event.currentTarget.closest<HTMLElement>('[tabindex]')?.focus()
    },
  }
}

export const draftName = (field: string, todoId: string) => `${field}:${todoId}`

interface DraftProps {
  /** Also part of the draft's storage key, so changing a label orphans the drafts stored under it. */
  label: string
  todo: Todo
  value?: string
  placeholder?: string
  /** Applies the text. If it cannot, returns the reason, and optionally the part of the text to leave in the field. */
  commit(text: string): { why: string; left?: string } | undefined
  children?: ComponentChildren
}

/** A text field that is applied on blur or Enter. Invalid text stays as a draft, with the reason shown. */
export function DraftField({ label, todo, value = '', placeholder, commit, children }: DraftProps) {
  const { store, snapshot } = usePage()
  const [why, setWhy] = useState<string>()
  const name =
    [todo.id, store.stableId(todo.id)]
      .map((id) => draftName(label, id))
      .find((one) => snapshot.drafts.has(one)) ?? draftName(label, todo.id)
  const draft = snapshot.drafts.get(name)

  function finish(): void {
    const text = snapshot.drafts.get(name)
    const refusal = text === undefined ? undefined : commit(text)
    setWhy(refusal?.why)
    store.setDraft(name, refusal && (refusal.left ?? text))
  }

  return (
    <div class="field">
      <label>
        {label}
        <input
          dir="auto"
          autocomplete="off"
          placeholder={placeholder}
          aria-invalid={draft !== undefined && !!why}
          value={draft ?? value}
          onInput={({ currentTarget }) =>
            store.setDraft(name, currentTarget.value === value ? undefined : currentTarget.value)
          }
          // Switching to another window also blurs the field, but the person may not have finished typing.
          onBlur={() => document.hasFocus() && finish()}
          onKeyDown={(event) => {
            if (isComposing(event)) return
            if (event.key === 'Enter') finish()
            if (event.key === 'Escape') event.currentTarget.closest<HTMLElement>('[tabindex]')?.focus()
          }}
        />
      </label>
      {children}
      {draft !== undefined && why && (
        <p class="why" role="alert">
          {why}
        </p>
      )}
    </div>
  )
}

export function Select<Value extends string>(props: {
  label: string
  isHidden?: boolean
  value: Value
  options: [Value, string][]
  disabled?: boolean
  onChange(value: Value): void
}) {
  const { label, isHidden, value, options, disabled, onChange } = props
  return (
    <label class={isHidden ? 'bare' : ''}>
      {!isHidden && label}
      <select
        aria-label={label}
        value={value}
        disabled={disabled}
        onChange={(event) => onChange(event.currentTarget.value as Value)}
      >
        {options.map(([option, name]) => (
          <option key={option} value={option}>
            {name}
          </option>
        ))}
      </select>
    </label>
  )
}

export const entriesOf = <Key extends string>(names: Record<Key, string>) =>
  Object.entries(names) as [Key, string][]
