import { useEffect, useRef } from 'preact/hooks'

/** A key that an input method has taken. Safari ends the composition first, and tells only by the code. */
export const isComposing = (event: KeyboardEvent) => event.isComposing || event.keyCode === 229

export const nameOfKey = ({ key, altKey, ctrlKey, metaKey }: KeyboardEvent) =>
  `${ctrlKey || metaKey ? 'Ctrl+' : ''}${altKey ? 'Alt+' : ''}${key}`

export const isField = (target: EventTarget | null) =>
  target instanceof Element && !!target.closest('textarea, select, input:not([type=checkbox])')

/** Keys of the whole page, which rest while a field or a dialog has the keyboard. */
export function useShortcuts(shortcuts: Record<string, () => unknown>): void {
  const latest = useRef(shortcuts)
  latest.current = shortcuts
  useEffect(() => {
    function onKey(event: KeyboardEvent): void {
      // A dialog need not hold the focus: a button loses it while it is disabled.
      const isTaken = document.querySelector('dialog[open]') || isField(event.target)
      const run = latest.current[nameOfKey(event)]
      if (!run || isTaken || event.defaultPrevented) return
      event.preventDefault()
      run()
    }
    addEventListener('keydown', onKey)
    return () => removeEventListener('keydown', onKey)
  }, [])
}

export const focus = (selector: string) => document.querySelector<HTMLElement>(selector)?.focus()

/** Once the page is drawn, gives the focus to `find()` if what had it is gone or hidden. */
export function restoreFocus(find: () => Element | null | undefined): void {
  requestAnimationFrame(() => {
    const isLost = () =>
      document.activeElement === document.body || !document.activeElement?.getClientRects().length
    for (const target of [find(), document.querySelector('main')])
      if (isLost() && target instanceof HTMLElement) target.focus()
  })
}

const rows = () => [...document.querySelectorAll<HTMLElement>('[data-row]')]

/** Notes a row's place. The result finds that row's control, or that of the row which took its place. */
export function rememberRow(row: HTMLElement | null | undefined): () => Element | null | undefined {
  const place = row ? rows().indexOf(row) : -1
  return () => {
    const next =
      row && (rows().find(({ dataset }) => dataset.row === row.dataset.row) ?? rows()[place] ?? rows().at(-1))
    return next?.querySelector('.opener') ?? next?.querySelector('button')
  }
}

/** Keeps the keyboard's place in the list when a change moves or removes the focused row. */
export function keepingFocus(change: () => void): void {
  const row = document.activeElement?.closest<HTMLElement>('[data-row]')
  const find = rememberRow(row)
  change()
  if (row) restoreFocus(find)
}
