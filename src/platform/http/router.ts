import type { Router } from 'hono/router'
import { RegExpRouter } from 'hono/router/reg-exp-router'
import { SmartRouter } from 'hono/router/smart-router'
import { TrieRouter } from 'hono/router/trie-router'

/**
 * Hono's default router, with a separate one for POST. The fast RegExpRouter cannot hold both `POST /todos/batch`
 * and `POST /todos/:todoId/move`, so with one router every method would fall back to the slower TrieRouter.
 */
export function createRouter<Handler>(): Router<Handler> {
  const usual = () => new SmartRouter<Handler>({ routers: [new RegExpRouter(), new TrieRouter()] })
  const [posts, others] = [usual(), usual()]
  return {
    name: 'ByMethod',
    add(method, path, handler) {
      if (method === 'POST' || method === 'ALL') posts.add(method, path, handler)
      if (method !== 'POST') others.add(method, path, handler)
    },
    match: (method, path) => (method === 'POST' ? posts : others).match(method, path),
  }
}
