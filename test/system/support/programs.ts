import { execFileSync, spawn } from 'node:child_process'
import { once } from 'node:events'
import { chownSync, existsSync, readFileSync, writeFileSync } from 'node:fs'
import { connect, createServer } from 'node:net'
import { delimiter, join } from 'node:path'
import { onTestFinished, vi } from 'vitest'
import { createFolder } from '../../support/process.ts'
import { TLS } from '../../support/tls.ts'

const NGINX_SAMPLE = new URL('../../../deploy/nginx.conf', import.meta.url)
const WAIT = { timeout: 20_000, interval: 20 }

// PgBouncer refuses to run as root.
const idOfNobody = (flag) => Number(execFileSync('id', [flag, 'nobody'], { encoding: 'utf8' }))
const account = process.getuid() === 0 ? { uid: idOfNobody('-u'), gid: idOfNobody('-g') } : undefined

export async function freePort() {
  const server = createServer()
  await once(server.listen(0, '127.0.0.1'), 'listening')
  const { port } = server.address()
  await once(server.close(), 'close')
  return port
}

function isListening(port) {
  const socket = connect(port, '127.0.0.1')
  return once(socket, 'connect')
    .then(
      () => true,
      () => false,
    )
    .finally(() => socket.destroy())
}

function locate(name) {
  const folders = [...process.env.PATH.split(delimiter), '/usr/sbin']
  const path = folders.map((folder) => join(folder, name)).find(existsSync)
  if (path) return path
  throw new Error(
    `The system tests need ${name}. On Debian: apt-get install redis-server pgbouncer nginx-light`,
  )
}

/** Runs a program in a folder of its own, for one test, and resolves once it listens on `port`. */
async function startProgram(name, args, port, files = {}) {
  const folder = createFolder(files)
  if (account) chownSync(folder, account.uid, account.gid)
  const child = spawn(locate(name), args, { ...account, cwd: folder })
  let log = ''
  for (const output of [child.stdout, child.stderr]) {
    output.on('data', (bytes) => {
      log += bytes
    })
  }
  const closed = once(child, 'close')
  onTestFinished(async () => {
    child.kill('SIGCONT')
    child.kill('SIGTERM')
    await closed
  })
  await vi.waitUntil(() => {
    if (child.exitCode !== null) throw new Error(`${name} did not start: ${log}`)
    return isListening(port)
  }, WAIT)
  return { folder, closed, log: () => log, signal: (signal) => child.kill(signal) }
}

export async function startRedis(port = undefined) {
  port ??= await freePort()
  const args = ['--bind', '127.0.0.1', '--port', `${port}`, '--save', '']
  return { ...(await startProgram('redis-server', args, port)), port, url: `redis://127.0.0.1:${port}` }
}

/** PgBouncer in transaction mode, with so few server connections that clients must share them. */
export async function startPgBouncer(databaseUrl) {
  const port = await freePort()
  const target = new URL(databaseUrl)
  const [, minor] = /\d+\.(\d+)/.exec(execFileSync(locate('pgbouncer'), ['--version'], { encoding: 'utf8' }))
  const keepsStatements = Number(minor) >= 21
  await startProgram('pgbouncer', ['pgbouncer.ini'], port, {
    'users.txt': `"${decodeURIComponent(target.username)}" "${decodeURIComponent(target.password)}"\n`,
    'pgbouncer.ini': `[databases]
* = host=${target.hostname} port=${target.port || 5432}
[pgbouncer]
listen_addr = 127.0.0.1
listen_port = ${port}
unix_socket_dir =
auth_type = scram-sha-256
auth_file = users.txt
pool_mode = transaction
default_pool_size = 2
${keepsStatements ? 'max_prepared_statements = 200' : ''}
`,
  })
  return { url: Object.assign(target, { host: `127.0.0.1:${port}` }).href, keepsStatements }
}

/** nginx with the sample configuration, in which only the addresses are changed, and `listening` follows its own. */
export async function startNginx(port, upstreamPorts, listening = ';') {
  const site = (downPort = undefined) =>
    readFileSync(NGINX_SAMPLE, 'utf8')
      .replace('listen 80;', `listen 127.0.0.1:${port}${listening}`)
      .replace(/:300([12])/g, (_, number) => {
        const upstream = upstreamPorts[number - 1]
        return `:${upstream}${upstream === downPort ? ' down' : ''}`
      })
  const temporary = ['client_body', 'proxy', 'fastcgi', 'uwsgi', 'scgi'].map(
    (use) => `${use}_temp_path ${use};`,
  )
  const nginx = await startProgram('nginx', ['-p', './', '-c', 'nginx.conf', '-e', 'stderr'], port, {
    'site.conf': site(),
    'certificate.pem': TLS.cert,
    'key.pem': TLS.key,
    'nginx.conf': `daemon off; pid nginx.pid; error_log stderr notice; events {}
      http { access_log off; gzip on; gzip_types application/json; gzip_min_length 1; ${temporary.join(' ')} include site.conf; }`,
  })
  const retiredWorkers = () => nginx.log().split('gracefully shutting down').length

  return {
    url: `http://127.0.0.1:${port}`,
    /** Reloads with this upstream marked down, or with none. */
    async reload(downPort = undefined) {
      const before = retiredWorkers()
      writeFileSync(join(nginx.folder, 'site.conf'), site(downPort))
      nginx.signal('SIGHUP')
      await vi.waitUntil(() => retiredWorkers() > before, WAIT)
    },
  }
}
