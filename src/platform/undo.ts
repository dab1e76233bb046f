/** Opens several things in turn. The result's `close` undoes them in reverse, as does a failure midway. */
export async function withUndo<T extends object>(open: (undo: (step: () => unknown) => void) => Promise<T>) {
  const steps: (() => unknown)[] = []
  async function close(): Promise<void> {
    while (steps.length > 0) await steps.pop()?.()
  }

  try {
    return { ...(await open((step) => steps.push(step))), close }
  } catch (error) {
    await close()
    throw error
  }
}
