import { useEffect, useMemo, useState } from 'preact/hooks'
import type { User } from '../data/api.ts'
import { createStore, type Snapshot } from '../data/store.ts'
import { Account } from './account.tsx'
import { Icon } from './icon.tsx'
import { OwnTodos, SharedTodos } from './lists.tsx'
import { Brand, Empty, Loading } from './pieces.tsx'
import { Rescue } from './rescue.tsx'
import { type Toast, Toaster } from './toaster.tsx'
import { Trash } from './trash.tsx'

const VIEWS = { own: 'My todos', shared: 'Shared with me', trash: 'Trash' }
type View = keyof typeof VIEWS

function statusOf({ changes, trouble, isLoaded }: Snapshot): string {
  const waiting = changes.filter(({ stuck }) => !stuck).length
  if (trouble) return waiting > 0 ? `Offline, ${waiting} to send` : 'Offline'
  if (waiting > 0) return 'Saving…'
  if (changes.length > 0) return 'Not saved'
  return isLoaded ? 'Saved' : ''
}

export function Home({
  user,
  hasProvider,
  onLeave,
}: {
  user: User
  hasProvider: boolean
  onLeave(why?: string): void
}) {
  const [snapshot, setSnapshot] = useState<Snapshot>({
    todos: [],
    roles: new Map(),
    changes: [],
    isLoaded: false,
  })
  const store = useMemo(() => createStore(user.id, setSnapshot), [user.id])
  const [view, setView] = useState<View>('own')
  const [showsAccount, setShowsAccount] = useState(false)
  const [toast, setToast] = useState<Toast>()
  const { todos, changes, trouble, isLoaded } = snapshot

  useEffect(() => store.close, [store])
  useEffect(() => {
    if (trouble?.status === 401)
      onLeave('Your sign-in has ended. Anything unsent is kept until you sign in again.')
  }, [trouble, onLeave])

  const sharedCount = todos.filter(({ owner }) => owner !== user.id).length
  const shared = { store, snapshot, notify: setToast }

  function content() {
    if (!isLoaded && trouble) {
      return (
        <Empty icon="alert" title="Your todos cannot be loaded">
          <p>{trouble.message} This page keeps trying.</p>
        </Empty>
      )
    }
    if (!isLoaded) return <Loading />
    if (view === 'trash') return <Trash {...shared} />
    return view === 'own' ? <OwnTodos {...shared} /> : <SharedTodos {...shared} />
  }

  return (
    <div class="page">
      <header class="top">
        <Brand />
        <span class={trouble ? 'status offline' : 'status'} role="status">
          {statusOf(snapshot)}
        </span>
        <button
          type="button"
          class="account"
          aria-label={`Account: ${user.name ?? user.id}`}
          onClick={() => setShowsAccount(true)}
        >
          <Icon name="person" />
          <span>{user.name ?? user.id}</span>
        </button>
      </header>
      <nav class="tabs" aria-label="Lists">
        {(Object.keys(VIEWS) as View[]).map((name) => (
          <button
            key={name}
            type="button"
            aria-current={view === name ? 'page' : undefined}
            onClick={() => setView(name)}
          >
            {VIEWS[name]}
            {name === 'shared' && sharedCount > 0 && <span class="count">{sharedCount}</span>}
          </button>
        ))}
      </nav>
      <main class="stack" tabIndex={-1}>
        {changes.map((change) => change.stuck && <Rescue key={change.key} change={change} store={store} />)}
        {content()}
      </main>
      <Toaster toast={toast} onDone={() => setToast(undefined)} />
      {showsAccount && (
        <Account
          store={store}
          unsent={changes.length}
          onClose={() => setShowsAccount(false)}
          hasProvider={hasProvider}
          onLeave={onLeave}
        />
      )}
    </div>
  )
}
