/** Each route of an app once, as "GET /path". Hono lists a route again for each of its middleware. */
export const routesOf = (app) => [
  ...new Set(app.routes.filter(({ path }) => path !== '/*').map(({ method, path }) => `${method} ${path}`)),
]
