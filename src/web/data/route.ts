import { useEffect, useRef, useState } from 'preact/hooks'
import { digest } from './merge.ts'
import { VIEW_NAMES, type View } from './views.ts'

const TYPING_PAUSE_MS = 250

/** An address such as #/list/ID?todo=ID. */
export interface Route extends View {
  todoId?: string
}

export const hrefOf = ({ kind, of, todoId }: Partial<Route>) =>
  `#/${kind}${of ? `/${encodeURIComponent(of)}` : ''}${todoId ? `?todo=${todoId}` : ''}`

function routeOf(hash: string): Route {
  const [, kind = '', of = '', todoId] = /^#\/(\w+)(?:\/([^?]*))?(?:\?todo=([\w-]+))?$/.exec(hash) ?? []
  try {
    if (Object.hasOwn(VIEW_NAMES, kind))
      return { kind: kind as View['kind'], of: decodeURIComponent(of), todoId }
  } catch {}
  return { kind: 'inbox', of: '' }
}

/** The state of an entry in the tab's history. */
interface Entry {
  /** A digest of the id of the user who was there. Their tags and searches are not for whoever signs in next. */
  by?: number
  /** On the entry that opens a todo: the address that it was opened from. */
  from?: string
}

const entry = (): Entry => history.state ?? {}

export const clearAddress = () => history.replaceState(null, '', location.pathname)

/** Clears the address if it is one that any user but this one has left. */
export function clearAddressOfOthers(userId?: string): void {
  const { by } = entry()
  if (by !== undefined && (userId === undefined || by !== digest(userId))) clearAddress()
}

/** Returns the current route and a function that navigates. With `replace`, it adds no history entry. */
export function useRoute(userId: string) {
  const by = digest(userId)
  function arrive(): Route {
    clearAddressOfOthers(userId)
    if (entry().by !== by) history.replaceState({ by }, '')
    return routeOf(location.hash)
  }
  const [route, setRoute] = useState(arrive)
  const pending = useRef<number>(undefined)
  useEffect(() => {
    function onPopState(): void {
      clearTimeout(pending.current)
      setRoute(arrive())
    }
    addEventListener('popstate', onPopState)
    return () => {
      clearTimeout(pending.current)
      removeEventListener('popstate', onPopState)
    }
  }, [])

  function go(next: Route, replace = false): void {
    clearTimeout(pending.current)
    if (route.kind === 'search' && !route.todoId) {
      // Changing the address is slow and Safari limits how often it can be done, so wait for a pause in the typing.
      const isTyping = replace && next.kind === 'search'
      const updateAddress = () => history.replaceState({ by }, '', hrefOf(isTyping ? next : route))
      if (isTyping) {
        pending.current = setTimeout(updateAddress, TYPING_PAUSE_MS)
        setRoute(next)
        return
      }
      updateAddress()
    }
    const viewOf = (one: Route) => hrefOf({ ...one, todoId: undefined })
    const from = replace ? entry().from : next.todoId && hrefOf(route)
    // Closing a todo goes back in the history. Otherwise two entries would be the same, and Back would seem to do
    // nothing.
    const isReturn = replace && from === hrefOf(next)
    if (isReturn) {
      history.replaceState({ by }, '')
      history.back()
      return
    }
    setRoute(next)
    history[replace ? 'replaceState' : 'pushState'](
      { by, ...(from === viewOf(next) && { from }) },
      '',
      hrefOf(next),
    )
  }
  return [route, go] as const
}
