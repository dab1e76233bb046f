interface Node {
  id: string
  parentId: string | null
  completed: boolean
  recurrence: unknown
}

/**
 * The completed todos that clearing may delete. It keeps those with an open subtask, and the subtasks of an open
 * repeating todo, which its next occurrence will copy.
 */
export function clearableIds(todos: Node[]): Set<string> {
  const byId = new Map(todos.map((todo) => [todo.id, todo]))
  function ancestorsOf(todo: Node): Set<Node> {
    const ancestors = new Set([todo])
    // A set takes in each todo once, so this also ends on a cycle, which a page's unsent changes can make.
    for (const { parentId } of ancestors) ancestors.add(byId.get(parentId ?? '') ?? todo)
    ancestors.delete(todo)
    return ancestors
  }
  const isStep = (todo: Node) =>
    !todo.recurrence && [...ancestorsOf(todo)].some(({ recurrence, completed }) => recurrence && !completed)

  const ids = new Set(todos.filter((todo) => todo.completed && !isStep(todo)).map(({ id }) => id))
  for (const todo of todos) if (!todo.completed) for (const { id } of ancestorsOf(todo)) ids.delete(id)
  return ids
}
