import { useEffect, useState } from 'preact/hooks'
import { asApiError, call, type User } from '../data/api.ts'
import { clearAll, clearCopy, recall, remember, watch } from '../data/storage.ts'
import { Home } from './home.tsx'
import { Brand, Empty, Loading } from './pieces.tsx'
import { SignIn } from './sign-in.tsx'

interface Session {
  user: User | null
  signIn: boolean
}

async function openSession(): Promise<Session> {
  const last = recall<User>('user')
  try {
    const session = await call<Session>('GET', '/auth/session')
    // Unsent changes wait for their author to sign in again, and go when someone else does.
    if (!session.user) await clearCopy()
    else if (session.user.id !== last?.id) await clearAll()
    if (session.user) remember('user', session.user)
    return session
  } catch (error) {
    if (last && asApiError(error).isPassing) return { user: last, signIn: false }
    throw error
  }
}

export function App() {
  const [session, setSession] = useState<Session>()
  const [failure, setFailure] = useState<string>()
  const [notice, setNotice] = useState<string>()

  function load(): void {
    setSession(undefined)
    setFailure(undefined)
    openSession().then(setSession, (error) => setFailure(asApiError(error).message))
  }
  useEffect(() => {
    load()
    return watch('user', load)
  }, [])

  function leave(why?: string): void {
    setNotice(why)
    load()
  }

  if (session?.user)
    return <Home key={session.user.id} user={session.user} hasProvider={session.signIn} onLeave={leave} />
  if (session) return <SignIn hasProvider={session.signIn} notice={notice} onSignedIn={() => leave()} />
  return (
    <main class="page">
      <header class="top">
        <Brand />
      </header>
      {failure ? (
        <Empty icon="alert" title="Sidetracked is not answering">
          <p>{failure}</p>
          <button type="button" onClick={load}>
            Try again
          </button>
        </Empty>
      ) : (
        <Loading />
      )}
    </main>
  )
}
