import { useRef, useState } from 'preact/hooks'
import { call, ROOT, send, userPath } from '../data/api.ts'
import { clearAll } from '../data/storage.ts'
import type { Store } from '../data/store.ts'
import { Dialog, Failure, OwnId, useRequest } from './pieces.tsx'

interface Props {
  store: Store
  unsent: number
  hasProvider: boolean
  onClose(): void
  onLeave(why?: string): void
}

export function Account({ store, unsent, hasProvider, onClose, onLeave }: Props) {
  const { isBusy, failure, run } = useRequest()
  const [outcome, setOutcome] = useState<string>()
  const [isSure, setSure] = useState(false)
  const picker = useRef<HTMLInputElement>(null)
  const account = userPath(store.userId)

  async function importFile(input: HTMLInputElement): Promise<void> {
    const [file] = input.files ?? []
    input.value = ''
    setOutcome(undefined)
    if (!file) return
    const { imported, restored, skipped } = await call<Record<string, number>>(
      'POST',
      `${account}/import`,
      file,
    )
    setOutcome(`${imported} imported, ${restored} restored from the trash, ${skipped} here already.`)
  }

  async function signOut(why?: string): Promise<void> {
    await send('DELETE', '/auth/session')
    store.close()
    await clearAll()
    onLeave(why)
  }

  /** Otherwise the provider lets the same person straight back in. */
  async function signOutAtProvider(): Promise<void> {
    const { url } = await call<{ url: string }>('POST', '/auth/logout?redirect=false')
    store.close()
    await clearAll()
    if (url !== `${ROOT}/`) location.assign(url)
    else onLeave('You are signed out here. The provider cannot be told, so sign out on its own site too.')
  }

  return (
    <Dialog title="Account" onClose={onClose}>
      <OwnId id={store.userId} />
      <Failure text={failure} />
      <section class="stack">
        <h3>Your todos as a file</h3>
        <div class="actions">
          <a class="button" href={`${ROOT}${account}/export`} download>
            Export
          </a>
          <button type="button" disabled={isBusy} onClick={() => picker.current?.click()}>
            Import…
          </button>
          <input
            ref={picker}
            type="file"
            accept=".json,application/json"
            hidden
            onChange={({ currentTarget }) => run(() => importFile(currentTarget))}
          />
        </div>
        <p class="hint" role="status">
          {isBusy ? 'Working…' : (outcome ?? 'Importing the same file twice adds nothing.')}
        </p>
      </section>
      <section class="stack">
        <h3>Delete the account</h3>
        <p class="hint">This erases all your todos and shares for good.</p>
        <div class="actions">
          <button type="button" class={isSure ? '' : 'danger'} onClick={() => setSure(!isSure)}>
            {isSure ? 'Cancel' : 'Delete my account…'}
          </button>
          {isSure && (
            <button
              type="button"
              class="danger"
              disabled={isBusy}
              onClick={() =>
                run(() => send('DELETE', account).then(() => signOut('Your account was deleted.')))
              }
            >
              Yes, erase everything
            </button>
          )}
        </div>
      </section>
      <section class="actions apart">
        <a href={`${ROOT}/docs`}>API documentation</a>
        {hasProvider && (
          <button type="button" disabled={isBusy} onClick={() => run(signOutAtProvider)}>
            Sign out at the provider too
          </button>
        )}
        <button
          type="button"
          class={unsent > 0 ? 'danger' : 'primary'}
          disabled={isBusy}
          onClick={() => run(() => signOut())}
        >
          {unsent > 0 ? `Sign out, losing ${unsent} unsaved` : 'Sign out'}
        </button>
      </section>
    </Dialog>
  )
}
