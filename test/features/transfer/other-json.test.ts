import { execFileSync, spawnSync } from 'node:child_process'
import { readFileSync } from 'node:fs'
import { describe, expect, test } from 'vitest'
import { sharedServer } from '../../support/server.ts'
import { importInto, shapeOf } from './samples.ts'

const server = await sharedServer()
const hasJq = spawnSync('jq', ['--version']).status === 0
const manual = readFileSync(new URL('../../../docs/import.md', import.meta.url), 'utf8')
const NEVER = '0001-01-01T00:00:00Z'
const DUE = '2027-03-01T09:00:00.000Z'

const FILES = {
  Trello: {
    name: 'Garden',
    idOrganization: null,
    labelNames: {},
    prefs: { format: 'board' },
    cards: [{ id: 'c1', name: 'Beds', desc: 'b', due: DUE, dueComplete: false, labels: [{ name: 'soil' }] }],
    checklists: [{ idCard: 'c1', checkItems: [{ id: 'i1', name: 'Dig', state: 'complete', due: null }] }],
  },
  Vikunja: [
    {
      title: 'Garden',
      hex_color: '',
      is_archived: false,
      tasks: [
        { id: 1, title: 'Beds', description: 'b', done: false, due_date: DUE, labels: [{ title: 'soil' }] },
        { id: 2, title: 'Dig', done: true, due_date: NEVER, related_tasks: { parenttask: [{ id: 1 }] } },
      ],
    },
    { title: 'Empty', tasks: null },
  ],
  'Tasks.org': {
    data: {
      tasks: [
        {
          task: { title: 'Beds', notes: 'b', dueDate: Date.parse(DUE) + 1000 },
          tags: [{ name: 'soil' }],
          caldavTasks: [{ calendar: 'l1', remoteId: 'r1' }],
        },
        {
          task: { title: 'Dig', completionDate: Date.parse(DUE) },
          caldavTasks: [{ calendar: 'l1', remoteId: 'r2', remoteParent: 'r1' }],
        },
        { task: { title: 'Deleted', deletionDate: 1 } },
      ],
      caldavCalendars: [{ uuid: 'l1', name: 'Garden' }],
    },
    version: 140_000,
  },
}

describe.for(Object.entries(FILES))("%s's JSON", ([app, file]) => {
  test('is refused by name', async () => {
    const { status, body } = await importInto(await server.user(), JSON.stringify(file))
    expect([status, body.detail]).toEqual([400, expect.stringMatching(`${app}.*docs/import.md`)])
  })

  test.skipIf(!hasJq)("comes in by the manual's command", async () => {
    const [, program] = manual.split(`# ${app}\njq -r `)[1].split("'")
    const user = await server.user()
    await importInto(user, execFileSync('jq', ['-r', program], { input: JSON.stringify(file) }))
    expect(await shapeOf(user)).toEqual([
      { title: 'Beds', notes: 'b', due: DUE, tags: ['soil'], list: 'Garden' },
      { title: 'Dig', completed: true, list: 'Garden', parent: 'Beds' },
    ])
  })
})

test("Asana's JSON is refused by name", async () => {
  const file = JSON.stringify({ data: [{ gid: '1', name: 'A', resource_type: 'task' }] })
  expect((await importInto(await server.user(), file)).body.detail).toMatch(/Asana.*CSV/)
})
