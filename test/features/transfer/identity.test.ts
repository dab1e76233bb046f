// Accounts hold these keys. If one changes, a file that is imported again adds its todos twice.

import { expect, test } from 'vitest'
import { readUpload } from '../../../src/features/transfer/upload.ts'
import { NOW } from './samples.ts'

test.each([
  ['Title,Notizen,Status,Priority\nA,b,erledigt,hoch', 'ee73c923-0031-803f-aa37-71dbcf6d75a4'],
  [
    'Task ID,Name,Due Date,Projects,Parent task\n1,A,2027-03-01,Garden,',
    'ff74fb11-f761-8f44-8764-77f6855a16b8',
  ],
  [
    'Name,Project,Due\nA,Garden (Projects%20a1/Garden%20b2.md),1 mars 2027',
    '54a4c27c-02fb-8e1c-afe1-c917f01892ba',
  ],
  ['Description,Due\nA,20 Dec', '27e8078c-2459-8180-9184-5a11e8c12a64'],
  ['Title,Id,Parent id,Fällig\nA,1,,\nB,2,1,2027-03-01', '2790d0a3-6c74-8acf-a788-530585d932c9'],
  ['TYPE,CONTENT,DATE\ntask,A,20 Dec', '422fa956-42f6-85dd-9220-f3669c9cab8f'],
  ['TYPE,CONTENT,DATE\ntask,A,every two weeks', 'a5656dc4-9854-8c31-b442-6df38b64adad'],
  ['TYPE,CONTENT,DATE\ntask,A,monthly Jan 1', '39f2fb63-539f-8a89-8288-142b6d24c851'],
  ['TYPE,CONTENT,DATE\ntask,A,tomorrow @ 10:00', '191b49cf-a80a-8682-b687-90c7166ecdf5'],
  ['TYPE,CONTENT,DATE\ntask,A,4 Jan 2027 5pm', 'b54dee45-d477-893e-8746-fd5b3a4138bd'],
  ['Description,Cost\nA,5', 'bd34873f-eae6-8ba9-a6a8-28c84d774103', { title: 'Description' }],
  ['Title,Title,,Parent\nA,b,c,Gone', 'c79de10c-8876-84e1-a8d8-278b54978f78'],
])('the last task of %j keeps its key', async (text, key, columns = undefined) => {
  const [bytes, entries] = [Buffer.from(text), []]
  await readUpload(
    { read: async (position, size) => bytes.subarray(position, position + size) },
    { append: async (batch) => void entries.push(...JSON.parse(batch)) },
    {
      charset: 'utf-8',
      maxTodos: 10,
      nowMs: NOW,
      fileBytes: bytes.length,
      columns,
      warn() {},
      keep() {},
      async pause() {},
    },
  )
  expect(entries.at(-1).id).toBe(key)
})
