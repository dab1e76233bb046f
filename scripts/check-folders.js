// Fails if folders under src/ import each other, however far round. Biome does the same for files.
import { readdirSync, readFileSync } from 'node:fs'
import { dirname, join } from 'node:path'

/** For each folder, the others that it imports and a file that does so. */
const imports = new Map()
for (const name of readdirSync('src', { recursive: true }).filter((name) => /\.tsx?$/.test(name))) {
  const [file, folder] = [join('src', name), dirname(join('src', name))]
  if (!imports.has(folder)) imports.set(folder, new Map())
  for (const [, path] of readFileSync(file, 'utf8').matchAll(/(?:from |import\(?\s*)'(\.[^']+\.tsx?)'/g)) {
    const target = dirname(join(folder, path))
    if (target !== folder) imports.get(folder).set(target, file)
  }
}

const cleared = new Set()
function visit(folder, trail) {
  if (trail.includes(folder)) {
    const ring = [...trail.slice(trail.indexOf(folder)), folder]
    const steps = ring
      .slice(1)
      .map((next, index) => `  ${imports.get(ring[index]).get(next)} imports ${next}`)
    console.error(['These folders form a cycle:', ...steps].join('\n'))
    process.exit(1)
  }
  if (cleared.has(folder)) return
  for (const next of imports.get(folder)?.keys() ?? []) visit(next, [...trail, folder])
  cleared.add(folder)
}
for (const folder of imports.keys()) visit(folder, [])
