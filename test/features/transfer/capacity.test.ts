import { setImmediate as nextTurn } from 'node:timers/promises'
import { expect, onTestFinished, test, vi } from 'vitest'
import { createCapacity } from '../../../src/features/transfer/capacity.ts'
import { createMemoryBudget, MIB } from '../../../src/platform/memory-budget.ts'

/** Imports that each keep some MiB, and then stay until they are told to end. */
function createImports(budgetMib) {
  const [budget, withShare, admitted] = [createMemoryBudget(budgetMib * MIB), createCapacity(), []]
  function start(user, mib) {
    const memory = budget.open(user)
    return new Promise((resolve) => {
      withShare(user, memory, async (share) => {
        for (let step = 0; step < mib; step++) {
          share.keep(MIB)
          await share.pause()
        }
        admitted.push(user)
        await new Promise((end) => resolve({ end, share }))
      }).finally(memory.release)
    })
  }
  return { budget, admitted, start }
}

test('what an import keeps counts against the budget, until it answers', async () => {
  const { budget, start } = createImports(100)
  const { share } = await start('a', 10)
  expect(budget.held()).toBe(10 * MIB)
  share.uncount()
  expect(budget.held()).toBe(0)
})

test('one import at a time may keep more than the budget grants', async () => {
  const { admitted, start } = createImports(16)
  const first = await start('a', 2000)
  const second = start('b', 10)
  await start('c', 1)
  expect(admitted).toEqual(['a', 'c'])
  first.end()
  await second
  expect(admitted).toEqual(['a', 'c', 'b'])
})

test('two large files are read at once, and a small one does not wait for them', async () => {
  const [withShare, reading, ends] = [createCapacity(), [], []]
  for (const [user, bytes] of [MIB, MIB, MIB, 100].entries()) {
    const read = () => new Promise((end) => reading.push(user) && ends.push(end))
    void withShare(`${user}`, { add() {} }, (share) => share.inTurn(bytes, read))
  }
  await nextTurn()
  expect(reading.sort()).toEqual([0, 1, 3])
  ends[0]()
  await expect.poll(() => reading).toContain(2)
})

test('a pause gives way once the turn is used up', async () => {
  let [now, hasTurned] = [0, false]
  const clock = vi.spyOn(performance, 'now').mockImplementation(() => now)
  onTestFinished(() => clock.mockRestore())
  await createCapacity()('a', { add() {} }, async ({ pause }) => {
    setImmediate(() => {
      hasTurned = true
    })
    for (now of [9, 10]) {
      await pause()
      expect(hasTurned).toBe(now === 10)
    }
  })
})
