import { homedir } from 'node:os'
import { join } from 'node:path'
import type { Environment } from './reader.ts'

export function defaultDataDir(env: Environment): string {
  // PostgreSQL refuses to run as root, and the user that it runs as cannot enter root's home.
  if (process.getuid?.() === 0) return '/var/lib/sidetracked'
  if (process.platform === 'win32') return join(env.LOCALAPPDATA || homedir(), 'sidetracked')
  if (process.platform === 'darwin') return join(homedir(), 'Library', 'Application Support', 'sidetracked')
  return join(env.XDG_DATA_HOME || join(home(), '.local', 'share'), 'sidetracked')
}

function home(): string {
  try {
    return homedir()
  } catch {
    // A container may run under a user id that has no account, and then needs no data folder.
    return '/nonexistent'
  }
}
