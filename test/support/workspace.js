import { cpSync, existsSync, mkdirSync, mkdtempSync, readdirSync, readFileSync } from 'node:fs';
import { realpathSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { writeStarter } from '#runtime/workspace/starter';
import { atTheEnd } from './clean-up.js';

export const ROOT = fileURLToPath(new URL('../..', import.meta.url));

/** A new folder, which is removed after the tests. */
export function temporaryFolder() {
  const folder = realpathSync(mkdtempSync(join(tmpdir(), 'labelwire-')));
  atTheEnd(() => rmSync(folder, { recursive: true, force: true, maxRetries: 3 }));
  return folder;
}

export class TestWorkspace {
  constructor(folder = temporaryFolder()) {
    this.folder = folder;
  }

  path(...parts) {
    return join(this.folder, ...parts);
  }

  /** The file appears whole. Anything but text and bytes is written as JSON. */
  write(name, content) {
    const path = this.path(name);
    const draft = join(dirname(path), `.${basename(path)}.tmp`);
    const plain = typeof content === 'string' || content instanceof Uint8Array;
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(draft, plain ? content : JSON.stringify(content, null, 2));
    renameSync(draft, path);
    return path;
  }

  /** With the encoding `null`, the bytes. */
  read(name, encoding = 'utf8') {
    return readFileSync(this.path(name), encoding);
  }

  has(name) {
    return existsSync(this.path(name));
  }

  /** The names in a folder that are not hidden, sorted; none where it does not exist. */
  list(name) {
    return (this.has(name) ? readdirSync(this.path(name)) : []).filter((one) => one[0] !== '.').sort();
  }
}

/**
 * The starter workspace, with these in place of its own:
 * - `flows`: flow JSON (see flows.js);
 * - `printers`: by name, each a URL or its entry of printers.json. The first is the default;
 * - `settings`: laid over labelwire.json; `labels`: label files by name; `files`: any others by path;
 * - `example`: the name of a flow in examples/, with its labels and samples. `flows` can be a function that changes it.
 */
export async function makeWorkspace({ flows, printers, settings, labels = {}, files = {}, example } = {}) {
  const workspace = new TestWorkspace();
  await writeStarter(workspace.folder);
  const json = (name) => (workspace.has(name) ? JSON.parse(workspace.read(name)) : {});
  if (example) {
    const own = join(ROOT, 'flows/example-files', example.toLowerCase().replaceAll(' ', '-'));
    if (existsSync(own)) cpSync(own, workspace.folder, { recursive: true });
    cpSync(join(ROOT, 'examples', `${example}.json`), workspace.path('flows.json'));
  }
  if (flows) workspace.write('flows.json', typeof flows === 'function' ? flows(json('flows.json')) : flows);
  if (printers) workspace.write('printers.json', printersFile(printers));
  if (settings) workspace.write('labelwire.json', { ...json('labelwire.json'), ...settings });
  for (const [name, label] of Object.entries(labels)) workspace.write(`labels/${name}.label.json`, label);
  for (const [name, content] of Object.entries(files)) workspace.write(name, content);
  return workspace;
}

export function printersFile(printers) {
  const entries = Object.entries(printers).map(([name, given]) => [
    name,
    { language: 'zpl', ...(typeof given === 'string' ? { url: given } : given) },
  ]);
  return { default: entries[0][0], printers: Object.fromEntries(entries) };
}
