import { readdir, readFile } from 'node:fs/promises'
import { extname } from 'node:path'
import { gzipSync } from 'node:zlib'
import { type Context, Hono } from 'hono'
import { z } from 'zod'
import { Problem } from '../../platform/errors.ts'
import { describeUnder } from '../../platform/http/describe.ts'
import type { HttpEnv } from '../../platform/http/env.ts'

const FOLDER = new URL('../../../dist/web/', import.meta.url)

const MEDIA_TYPES: Record<string, string> = {
  '.js': 'text/javascript; charset=utf-8',
  '.css': 'text/css; charset=utf-8',
  '.svg': 'image/svg+xml',
}

// RFC 9110 section 12.4.2: a weight of zero means "not acceptable".
const ACCEPTS_GZIP = /\bgzip\b(?!\s*;\s*q=0(\.0*)?\s*(,|$))/i

const PAGE_HEADERS = {
  'content-type': 'text/html; charset=utf-8',
  'cache-control': 'no-cache',
  'referrer-policy': 'same-origin',
  'cross-origin-opener-policy': 'same-origin',
  'content-security-policy':
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; " +
    "base-uri 'none'; form-action 'self'; frame-ancestors 'none'",
}

const notBuilt = () =>
  Promise.reject(new Problem('not_found', 'The web page is not built. Run "npm run build".'))

const describe = describeUnder('Browser')
const PAGE = { 200: { description: 'A page.', schema: z.string(), mediaType: 'text/html' } }

const page = (file: string) => async (c: Context<HttpEnv>) => {
  const html = await readFile(new URL(file, FOLDER), 'utf8').catch(notBuilt)
  // Relative addresses would miss the mount prefix when the page is opened without a final slash.
  const prefix = new URL(c.var.apiBase).pathname.replace(/\/$/, '')
  return c.body(
    html.replaceAll('"./', () => `"${prefix}/`),
    200,
    PAGE_HEADERS,
  )
}

/** The built files, by name. Nothing that a client sends is ever part of a path. */
async function loadAssets() {
  const names = await readdir(new URL('assets', FOLDER)).catch(notBuilt)
  const load = async (name: string) => {
    const plain = await readFile(new URL(`assets/${name}`, FOLDER))
    return [
      name,
      { plain, gzipped: gzipSync(plain), type: MEDIA_TYPES[extname(name)] ?? 'application/octet-stream' },
    ] as const
  }
  return new Map(await Promise.all(names.map(load)))
}

export function pageRoutes({ servesApp }: { servesApp: boolean }) {
  let assets: Awaited<ReturnType<typeof loadAssets>> | undefined
  const pages = new Hono<HttpEnv>()
  if (servesApp)
    pages.get(
      '/',
      describe({ operationId: 'getApp', summary: 'The todo app', responses: PAGE }),
      page('index.html'),
    )

  return pages
    .get(
      '/docs',
      describe({ operationId: 'getDocs', summary: 'A page to try the API', responses: PAGE }),
      page('docs.html'),
    )
    .get(
      '/assets/:file',
      describe({
        operationId: 'getAsset',
        summary: "The pages' scripts and styles",
        responses: { 200: { description: 'The file.', schema: z.string(), mediaType: '*/*' } },
      }),
      async (c) => {
        assets ??= await loadAssets()
        const asset = assets.get(c.req.param('file'))
        if (!asset) throw new Problem('not_found', 'There is no such file. Reload the page.')
        // A file's name holds a hash of its content.
        const headers = {
          'content-type': asset.type,
          'cache-control': 'public, max-age=31536000, immutable',
          vary: 'Accept-Encoding',
        }
        return ACCEPTS_GZIP.test(c.req.header('accept-encoding') ?? '')
          ? c.body(asset.gzipped, 200, { ...headers, 'content-encoding': 'gzip' })
          : c.body(asset.plain, 200, headers)
      },
    )
}
