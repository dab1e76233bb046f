import { z } from 'zod'
import type { Principal } from '../../auth/tokens/principal.ts'
import { Problem } from '../../platform/errors.ts'
import { bodyChunks } from '../../platform/http/body-bytes.ts'
import { contentTypeOf } from '../../platform/http/charset.ts'
import { json, type Reply, rawJson } from '../../platform/http/reply.ts'
import { type Call, type Route, route } from '../../platform/http/route.ts'
import { IDEMPOTENCY_KEY, once } from '../todos/idempotency.ts'
import type { TodoServices } from '../todos/routes.ts'
import { tooManyTodos } from '../todos/writer.ts'
import { exportTodos } from './export.ts'
import { type Entry, exportSchema } from './format.ts'
import { importTodos } from './import.ts'
import { createExportParser, decodeChunks } from './parse.ts'
import { openSpool } from './spool.ts'

const MAX_IMPORTS = 4
const MAX_IMPORTS_PER_USER = 2

const tallySchema = z.object({ imported: z.int(), restored: z.int(), skipped: z.int() })

type Services = TodoServices & { config: { maxTodos: number; maxImportMib: number } }

export function transferRoutes({ config, db, clock, guards, write }: Services): Route[] {
  const importers: string[] = []

  async function runImport({ caller, request }: Call<Principal>): Promise<Reply> {
    // The media type is not checked: people send a file however their tool labels it.
    const texts = decodeChunks(
      bodyChunks(request, config.maxImportMib * 1024 * 1024),
      contentTypeOf(request).charset,
    )
    const parser = createExportParser()
    const spool = await openSpool<Entry>()
    try {
      let count = 0
      for await (const text of texts) {
        for (const entry of parser.write(text)) {
          if (++count > config.maxTodos) throw tooManyTodos(config.maxTodos)
          await spool.add(entry)
        }
      }
      parser.end()
      const body = await spool.finish()
      return await write.bulk(
        caller,
        once({ request, body }, async (edit) => json(await importTodos(edit, spool.batches()))),
      )
    } finally {
      await spool.close()
    }
  }

  return [
    route(
      {
        operationId: 'exportTodos',
        summary: "Download all the caller's todos",
        method: 'GET',
        path: '/users/{id}/export',
        guard: guards.owner,
        responses: { 200: { description: 'A file that import reads.', schema: exportSchema } },
      },
      async ({ caller }) => ({
        ...rawJson('', 200, { 'content-disposition': 'attachment; filename="sidetracked.json"' }),
        body: await exportTodos(db, caller.id, new Date(clock.now())),
      }),
    ),
    route(
      {
        operationId: 'importTodos',
        summary: 'Add the todos of an export, all or nothing',
        method: 'POST',
        path: '/users/{id}/import',
        guard: guards.owner,
        headers: IDEMPOTENCY_KEY,
        streamedBody: exportSchema,
        responses: {
          200: {
            description: 'How many were added, taken out of the trash, and there already.',
            schema: tallySchema,
          },
        },
      },
      async (call) => {
        const { id } = call.caller
        if (
          importers.length >= MAX_IMPORTS ||
          importers.filter((other) => other === id).length >= MAX_IMPORTS_PER_USER
        ) {
          throw new Problem('overloaded', 'Too many imports are running. Try again shortly.')
        }
        importers.push(id)
        return runImport(call).finally(() => importers.splice(importers.indexOf(id), 1))
      },
    ),
  ]
}
