// An example is a flow in the import menu, and the labels and samples that it needs in the workspace.
import { existsSync } from 'node:fs';
import { cp, readdir } from 'node:fs/promises';
import { basename, join, relative, sep } from 'node:path';
import { LabelwireError, quote } from '../../runtime/base/errors.js';
import { packagePath } from '../../runtime/base/package.js';

export interface Example {
  /** Also the name of its tab. */
  name: string;
  /** Its files that the workspace lacks. */
  missing: string[];
}

const folderOf = (name: string): string =>
  packagePath('flows', 'example-files', name.toLowerCase().replaceAll(' ', '-'));

async function filesOf(name: string): Promise<string[]> {
  const folder = folderOf(name);
  const entries = existsSync(folder) ? await readdir(folder, { recursive: true, withFileTypes: true }) : [];
  return entries
    .filter((entry) => entry.isFile())
    .map((entry) => relative(folder, join(entry.parentPath, entry.name)).replaceAll(sep, '/'))
    .sort();
}

export async function listExamples(workspace: string): Promise<Example[]> {
  const names = (await readdir(packagePath('examples'))).map((file) => basename(file, '.json'));
  const isMissing = (file: string): boolean => !existsSync(join(workspace, file));
  return Promise.all(names.map(async (name) => ({ name, missing: (await filesOf(name)).filter(isMissing) })));
}

/** Overwrites nothing, and gives the names of the files that it has written. */
export async function copyExampleFiles(workspace: string, name: string): Promise<string[]> {
  const example = (await listExamples(workspace)).find((one) => one.name === name);
  if (!example) throw new LabelwireError('not-found', `There is no example named ${quote(name)}.`);
  for (const file of example.missing)
    await cp(join(folderOf(name), file), join(workspace, file), { force: false });
  return example.missing;
}
