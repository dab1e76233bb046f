// The format of page.json, shared by scripts/record-page.js and page.test.ts.

/** JSON that also holds Maps and Sets, as IndexedDB does. */
export const stringify = (recording) =>
  JSON.stringify(recording, (_, value) => {
    if (value instanceof Map) return { $map: [...value] }
    return value instanceof Set ? { $set: [...value] } : value
  })

export const parse = (text) =>
  JSON.parse(text, (_, value) => {
    if (value?.$map) return new Map(value.$map)
    return value?.$set ? new Set(value.$set) : value
  })

/** The writes that a browser has sent. Ids are masked, because new todos get different ones in each run. */
export const writesOf = ({ requests }) =>
  requests.filter((line) => !line.startsWith('GET')).map((line) => line.replace(/[\da-f-]{36}/g, ':id'))

/** The todos that a user can see on the server, sorted and without ids so that two runs can be compared. */
export async function savedTodos(client) {
  const { todos } = (await client.get('/users/me/changes')).body
  const keyOf = ({ title, due }) => `${title} ${due}`
  return todos
    .sort((a, b) => keyOf(a).localeCompare(keyOf(b), 'en'))
    .map(({ title, notes, completed, due, priority, tags, order, listId, parentId, recurrence }) => {
      const parent = todos.find(({ id }) => id === parentId)?.title ?? null
      return { title, notes, completed, due, priority, tags, order, listId, parent, recurrence }
    })
}
