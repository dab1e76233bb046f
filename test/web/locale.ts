import { onTestFinished, vi } from 'vitest'

export const LOCALES = ['en-US', 'en-GB', 'en-AU', 'de-DE']

/** Makes the test's browser write its dates as this locale does. */
export function speak(locale) {
  const spy = vi.spyOn(Date.prototype, 'toLocaleDateString').mockImplementation(function (_, options) {
    return new Intl.DateTimeFormat(locale, options).format(this)
  })
  onTestFinished(() => spy.mockRestore())
}
