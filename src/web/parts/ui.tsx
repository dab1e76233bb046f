import type { ComponentChildren } from 'preact'
import { useLayoutEffect, useRef, useState } from 'preact/hooks'
import { asApiError } from '../data/api.ts'
import { plainWords } from '../data/wording.ts'
import logo from '../icon.svg'
import { Icon, type IconName } from './icon.tsx'
import { restoreFocus } from './keyboard.ts'

export function useTitle(name: string): void {
  useLayoutEffect(() => {
    document.title = name ? `${name} · Sidetracked` : 'Sidetracked'
    return () => void Object.assign(document, { title: 'Sidetracked' })
  }, [name])
}

export function Brand() {
  return (
    <h1 class="brand">
      <img src={logo} alt="" width="28" height="28" />
      Sidetracked
    </h1>
  )
}

export function Empty({
  icon,
  title,
  children,
}: {
  icon: IconName
  title: string
  children?: ComponentChildren
}) {
  return (
    <div class="empty">
      <Icon name={icon} />
      <h2>{title}</h2>
      {children}
    </div>
  )
}

export function Loading() {
  return (
    <div class="loading" role="status" aria-label="Loading">
      <span />
      <span />
      <span />
    </div>
  )
}

export function ErrorMessage({ text }: { text?: string }) {
  return text ? (
    <p class="failure" role="alert">
      {text}
    </p>
  ) : null
}

export function Dialog({
  title,
  onClose,
  children,
}: {
  title: string
  onClose(): void
  children: ComponentChildren
}) {
  const dialog = useRef<HTMLDialogElement>(null)
  useLayoutEffect(() => {
    const opener = document.activeElement
    dialog.current?.showModal()
    // A browser gives the focus back when a dialog is closed, but not when it is removed.
    return () => restoreFocus(() => opener)
  }, [])
  return (
    <dialog ref={dialog} aria-label={title} onClose={onClose}>
      <header>
        <h2 dir="auto">{title}</h2>
        <button type="button" class="quiet" aria-label="Close" onClick={() => dialog.current?.close()}>
          <Icon name="close" />
        </button>
      </header>
      {children}
    </dialog>
  )
}

/** Runs a request, and tracks whether it is in progress and its error message. */
export function useRequest() {
  const [state, setState] = useState<{ isBusy: boolean; failure?: string }>({ isBusy: false })
  async function run(request: () => Promise<unknown>): Promise<void> {
    setState({ isBusy: true })
    const failure = await request().then(
      () => undefined,
      (error) => plainWords(asApiError(error).message),
    )
    setState({ isBusy: false, failure })
  }
  return { ...state, run }
}

export function IconButton({
  icon,
  label,
  ...rest
}: {
  icon: IconName
  label: string
  disabled?: boolean
  onClick(): void
}) {
  return (
    <button type="button" class="quiet" aria-label={label} title={label} {...rest}>
      <Icon name={icon} />
    </button>
  )
}

/** A button that asks for confirmation, for actions that cannot be undone. */
export function ConfirmButton({
  label,
  confirmLabel,
  onConfirm,
}: {
  label: string
  confirmLabel: string
  onConfirm(): void
}) {
  const [isAsking, setAsking] = useState(false)
  return (
    <div class="actions">
      <button type="button" class={isAsking ? '' : 'danger'} onClick={() => setAsking(!isAsking)}>
        {isAsking ? 'Cancel' : label}
      </button>
      {isAsking && (
        // This button may appear under the pointer, so it ignores the second click of a double click.
        <button type="button" class="danger" onClick={({ detail }) => detail < 2 && onConfirm()}>
          {confirmLabel}
        </button>
      )}
    </div>
  )
}

export function Copyable({ label, text }: { label: string; text: string }) {
  const [copied, setCopied] = useState<string>()
  const code = useRef<HTMLElement>(null)
  function copy(): void {
    // The clipboard API needs https, so also select the text for copying by hand.
    if (code.current) getSelection()?.selectAllChildren(code.current)
    navigator.clipboard?.writeText(text).then(
      () => setCopied(text),
      () => {},
    )
  }
  return (
    <p class="copyable">
      <span>{label}</span>
      <code ref={code}>{text}</code>
      <button type="button" onClick={copy} aria-live="polite">
        {copied === text ? 'Copied' : 'Copy'}
      </button>
    </p>
  )
}

// Parentheses count as part of a URL only when they are balanced, as in Wikipedia's URLs.
const LINK = /(https?:\/\/(?:[^\s<>()]|\([^\s<>()]*\))*(?:[^\s<>().,;:!?'"\]]|\([^\s<>()]*\)))/

export const linksIn = (text: string) => [...new Set(text.split(LINK).filter((_, index) => index % 2))]

/** A text with its web addresses as links. */
export const Linkified = ({ text }: { text: string }) =>
  text.split(LINK).map((part, index) =>
    index % 2 ? (
      <a key={`${index}${part}`} href={part} target="_blank" rel="noopener noreferrer">
        {part}
      </a>
    ) : (
      part
    ),
  )
