import { useLayoutEffect, useRef } from 'preact/hooks'

/**
 * Scrolls a new view to its top, and back to where it was when a todo closes: on a phone an open todo hides the list,
 * which resets its scrolling. It must come before the list, whose own effects measure where it is.
 */
export function KeepPlace({ view, isCovered }: { view: string; isCovered: boolean }) {
  const top = useRef(0)
  useLayoutEffect(() => {
    const main = document.querySelector('main')
    function remember(): void {
      if (main?.querySelector<HTMLElement>('.view')?.offsetParent) top.current = main.scrollTop
    }
    top.current = 0
    main?.scrollTo(0, 0)
    main?.addEventListener('scroll', remember, { passive: true })
    return () => main?.removeEventListener('scroll', remember)
  }, [view])
  useLayoutEffect(() => {
    const main = document.querySelector('main')
    if (!isCovered && main?.scrollTop === 0) main.scrollTo(0, top.current)
  }, [isCovered])
  return null
}
