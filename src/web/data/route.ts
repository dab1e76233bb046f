import { useEffect, useRef, useState } from 'preact/hooks'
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

/** Returns the current route and a function that navigates. With `replace`, it adds no history entry. */
export function useRoute() {
  const [route, setRoute] = useState(() => routeOf(location.hash))
  const pending = useRef<number>(undefined)
  useEffect(() => {
    function onPopState(): void {
      clearTimeout(pending.current)
      setRoute(routeOf(location.hash))
    }
    addEventListener('popstate', onPopState)
    return () => removeEventListener('popstate', onPopState)
  }, [])

  function go(next: Route, replace = false): void {
    clearTimeout(pending.current)
    if (route.kind === 'search' && !route.todoId) {
      // Changing the address is slow and Safari limits how often it can be done, so wait for a pause in the typing.
      const isTyping = replace && next.kind === 'search'
      const updateAddress = () => history.replaceState(null, '', hrefOf(isTyping ? next : route))
      if (isTyping) {
        pending.current = setTimeout(updateAddress, TYPING_PAUSE_MS)
        setRoute(next)
        return
      }
      updateAddress()
    }
    const viewOf = (one: Route) => hrefOf({ ...one, todoId: undefined })
    // The history entry that opens a todo stores, as its state, the address that it was opened from.
    const from = replace ? history.state : next.todoId && hrefOf(route)
    // Closing that todo goes back in the history. Otherwise two entries would be the same, and Back would seem to do
    // nothing.
    const isReturn = replace && from === hrefOf(next)
    if (isReturn) {
      history.replaceState(null, '')
      history.back()
      return
    }
    setRoute(next)
    history[replace ? 'replaceState' : 'pushState'](from === viewOf(next) ? from : null, '', hrefOf(next))
  }
  return [route, go] as const
}
