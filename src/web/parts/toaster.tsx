import { useEffect } from 'preact/hooks'
import type { Toast } from '../data/actions.ts'
import { useShortcuts } from './keyboard.ts'

const SHOW_MS = 10_000

export function Toaster({ toast, notify }: { toast?: Toast; notify(toast?: Toast): void }) {
  function undo(): void {
    if (!toast?.undo) return
    // This comes first, so that an undo that fails can replace it.
    notify({ text: `Undone: ${toast.text}` })
    toast.undo()
  }

  useShortcuts({ 'Ctrl+z': undo })
  useEffect(() => {
    const timer = setTimeout(() => notify(undefined), SHOW_MS)
    return () => clearTimeout(timer)
  }, [toast])

  return (
    <aside class="toaster" aria-live="polite" aria-label="Notices">
      {toast && (
        <p>
          <span>{toast.text}</span>
          {toast.undo && (
            <button type="button" aria-keyshortcuts="Control+Z" onClick={undo}>
              Undo
            </button>
          )}
        </p>
      )}
    </aside>
  )
}
