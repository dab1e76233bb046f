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

/** The route, and the way to another. With `isSameStep`, Back does not return to this one. */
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
      // Changing the address is slow, and Safari limits how often. So it waits for a pause in the typing.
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
    // A step that opened a todo holds the address that it was taken from.
    const from = replace ? history.state : next.todoId && hrefOf(route)
    // Closing that todo takes the step back, or Back would seem to do nothing.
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
