// Compiled, never run. Were an export to lose its types, its directive below would fail the build.
import { Hono } from 'hono'
import { createApp, loadConfig } from 'sidetracked'
import { type AuthEnv, auth } from 'sidetracked/auth'

// @ts-expect-error Settings are an object.
loadConfig(3000)

// @ts-expect-error The app takes what loadConfig returns.
await createApp({ DATABASE_URL: 'postgres://localhost/todos' })

const app = await createApp(loadConfig({}))
// @ts-expect-error The method is close.
app.stop()

// @ts-expect-error The principal has no such field.
app.get('/users/:id/notes', app.requireOwner, (c) => c.text(c.var.principal.nickname))

// @ts-expect-error A secret is not a number.
auth({ secret: 42 })

// @ts-expect-error An id is a string.
new Hono<AuthEnv>().get('/', (c) => c.text(c.var.principal.id.toFixed()))
