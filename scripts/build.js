// Runs each step in scripts/build/, in the order of their names.
import { readdirSync, rmSync } from 'node:fs';
import { fileURLToPath } from 'node:url';

process.chdir(fileURLToPath(new URL('..', import.meta.url)));
for (const output of ['dist', 'resources']) rmSync(output, { recursive: true, force: true });

const steps = new URL('build/', import.meta.url);
for (const name of readdirSync(steps).sort()) {
  if (/^\d.*\.js$/.test(name)) await import(new URL(name, steps));
}
