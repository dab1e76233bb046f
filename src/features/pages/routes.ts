import { readdir, readFile } from 'node:fs/promises'
import { extname } from 'node:path'
import { gzipSync } from 'node:zlib'
import { z } from 'zod'
import { Problem } from '../../platform/errors.ts'
import { anyone, type Route, route } from '../../platform/http/route.ts'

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

function pageRoute(path: string, file: string, operationId: string, summary: string): Route {
  const responses = { 200: { description: 'A page.', schema: z.string(), mediaType: 'text/html' } }
  return route({ method: 'GET', path, operationId, summary, guard: anyone, responses }, async ({ base }) => {
    const html = await readFile(new URL(file, FOLDER), 'utf8').catch(notBuilt)
    // Relative addresses would miss the mount prefix when the page is opened without a final slash.
    const prefix = new URL(base).pathname.replace(/\/$/, '')
    return { status: 200, headers: PAGE_HEADERS, body: html.replaceAll('"./', () => `"${prefix}/`) }
  })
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

export function pageRoutes({ servesApp }: { servesApp: boolean }): Route[] {
  let assets: Awaited<ReturnType<typeof loadAssets>> | undefined
  return [
    ...(servesApp ? [pageRoute('/', 'index.html', 'getApp', 'The todo app')] : []),
    pageRoute('/docs', 'docs.html', 'getDocs', 'A page to try the API'),
    route(
      {
        method: 'GET',
        path: '/assets/{file}',
        operationId: 'getAsset',
        summary: "The pages' scripts and styles",
        guard: anyone,
        responses: { 200: { description: 'The file.', schema: z.string(), mediaType: '*/*' } },
      },
      async ({ request }) => {
        assets ??= await loadAssets()
        const asset = assets.get(request.param('file') ?? '')
        if (!asset) throw new Problem('not_found', 'There is no such file. Reload the page.')
        // A file's name holds a hash of its content.
        const headers = {
          'content-type': asset.type,
          'cache-control': 'public, max-age=31536000, immutable',
          vary: 'Accept-Encoding',
        }
        return ACCEPTS_GZIP.test(request.header('accept-encoding') ?? '')
          ? { status: 200, headers: { ...headers, 'content-encoding': 'gzip' }, body: asset.gzipped }
          : { status: 200, headers, body: asset.plain }
      },
    ),
  ]
}
