// Text controls that never lose input: each keystroke is stored at once, and Escape only leaves the field.

import type { ComponentChildren } from 'preact'
import { useRef, useState } from 'preact/hooks'
import type { Fields, Todo } from '../data/api.ts'
import type { Snapshot } from '../data/store.ts'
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

/**
 * A draft's name is `field:id`. It may go on with a colon and the JSON of what the todo had when the typing began,
 * which thus outlasts a reload together with the text.
 */
export const findDraft = ({ drafts }: Snapshot, field: string, ...ids: string[]) =>
  [...drafts.keys()].find((name) => ids.some((id) => `${name}:`.startsWith(`${field}:${id}:`)))

interface DraftProps {
  /** Also part of the draft's storage key, so changing a label orphans the drafts stored under it. */
  label: string
  todo: Todo
  value?: string
  placeholder?: string
  /** The values that the text will replace. Someone else may change them before it is applied. */
  replaces?: Partial<Fields>
  /**
   * Applies the text. `seen` is the todo with those values as they were when the typing began. If it cannot, returns
   * the reason, and optionally the part of the text to leave in the field.
   */
  commit(text: string, seen: Todo): { why: string; left?: string } | undefined
  children?: ComponentChildren
}

/** A text field that is applied on blur or Enter. Invalid text stays as a draft, with the reason shown. */
export function DraftField({ label, todo, value = '', placeholder, replaces, commit, children }: DraftProps) {
  const { store, snapshot } = usePage()
  const [why, setWhy] = useState<string>()
  // The panel may pass to a repeat's next occurrence in mid-word.
  const firstId = useRef(todo.id).current
  const name =
    findDraft(snapshot, label, todo.id, store.stableId(todo.id), firstId) ??
    `${label}:${todo.id}${replaces ? `:${JSON.stringify(replaces)}` : ''}`
  const draft = snapshot.drafts.get(name)

  function finish(): void {
    const text = snapshot.drafts.get(name)
    const seen = { ...todo, ...JSON.parse(name.split(':').slice(2).join(':') || '{}') }
    const refusal = text === undefined ? undefined : commit(text, seen)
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

/**
 * A browser changes a closed select at each arrow key or letter. Such a choice is only shown, until Enter or leaving
 * the select applies it, or Escape takes it back. A choice from the open list applies at once.
 */
export function Select<Value extends string>(props: {
  label: string
  isHidden?: boolean
  value: Value
  options: [Value, string][]
  disabled?: boolean
  onChange(value: Value): void
}) {
  const { label, isHidden, value, options, disabled, onChange } = props
  const [browsed, setBrowsed] = useState<Value>()
  const isStepping = useRef(false)
  // One that shows only a prompt, such as "Move to…", is a menu of commands, and leaving it runs none.
  const isMenu = isHidden && !value

  function finish(choice?: Value): void {
    setBrowsed(undefined)
    if (choice !== undefined && choice !== value) onChange(choice)
  }

  function onKey(event: KeyboardEvent): void {
    if (!['Enter', 'Escape', 'Tab'].includes(event.key)) {
      // The key may open the list instead, and then no event tells of its release.
      isStepping.current = true
      setTimeout(() => {
        isStepping.current = false
      })
    } else if (browsed !== undefined && event.key !== 'Tab') {
      event.preventDefault()
      finish(event.key === 'Enter' ? browsed : undefined)
    } else isStepping.current = false
  }

  return (
    <label class={isHidden ? 'bare' : ''}>
      {!isHidden && label}
      <select
        aria-label={label}
        value={browsed ?? value}
        disabled={disabled}
        onKeyDown={onKey}
        onKeyPress={onKey}
        onChange={({ currentTarget }) =>
          (isStepping.current ? setBrowsed : finish)(currentTarget.value as Value)
        }
        onBlur={() => document.hasFocus() && finish(isMenu ? undefined : browsed)}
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
