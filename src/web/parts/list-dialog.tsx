import { useState } from 'preact/hooks'
import { call, type List, listPath, userPath } from '../data/api.ts'
import { newKey } from '../data/queue.ts'
import { usePage } from './context.ts'
import { ConfirmButton, Dialog, ErrorMessage, useRequest } from './ui.tsx'

/** Makes a list, or renames or deletes one. */
export function ListDialog({ list, onClose }: { list?: List; onClose(): void }) {
  const { store, snapshot, go } = usePage()
  const [name, setName] = useState(list?.name ?? '')
  const [key, setKey] = useState(newKey)
  const { isBusy, failure, run } = useRequest()

  async function save(): Promise<void> {
    const order = (snapshot.lists.at(-1)?.order ?? 0) + 1
    const { id } = await (list
      ? call<List>('PATCH', listPath(list), { name: name.trim() })
      : call<List>(
          'POST',
          `${userPath(store.userId)}/lists`,
          { name: name.trim(), order },
          { 'idempotency-key': key },
        ))
    await store.pull()
    if (!list) go({ kind: 'list', of: id })
    onClose()
  }

  async function remove(target: List): Promise<void> {
    await call('DELETE', listPath(target))
    go({ kind: 'inbox', of: '' })
    await store.pull()
  }

  return (
    <Dialog title={list ? 'Edit the list' : 'New list'} onClose={onClose}>
      <form
        class="row"
        onSubmit={(event) => {
          event.preventDefault()
          void run(save)
        }}
      >
        <input
          aria-label="Name"
          placeholder="Name"
          dir="auto"
          required
          autofocus
          autocomplete="off"
          value={name}
          onInput={(event) => {
            setName(event.currentTarget.value)
            setKey(newKey())
          }}
        />
        <button type="submit" class="primary" disabled={isBusy}>
          {list ? 'Rename' : 'Create'}
        </button>
      </form>
      <ErrorMessage text={failure} />
      {list && (
        <section class="stack">
          <p class="hint">Deleting it sends its todos to the trash, and ends its sharing.</p>
          <ConfirmButton
            label="Delete the list…"
            confirmLabel="Yes, delete it"
            onConfirm={() => run(() => remove(list))}
          />
        </section>
      )}
    </Dialog>
  )
}
