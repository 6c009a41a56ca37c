// The shipped examples: each is a flow in examples/, and may have files in flows/example-files/.
import { existsSync } from 'node:fs';
import { readdir, readFile } from 'node:fs/promises';
import { join, relative } from 'node:path';
import { LabelwireError, quote } from '../base/errors.js';
import { didYouMean, fold } from '../base/names.js';
import { packagePath } from '../base/package.js';
import { writeNew } from '../workspace/starter.js';

export interface Example {
  name: string;
  summary: string;
}

const slugOf = (name: string): string => fold(name).replaceAll(' ', '-');
const flowPath = (name: string): string => packagePath('examples', `${name}.json`);

export async function listExamples(): Promise<Example[]> {
  const files = (await readdir(packagePath('examples'))).filter((file) => file.endsWith('.json')).sort();
  return Promise.all(
    files.map(async (file) => {
      const name = file.slice(0, -'.json'.length);
      const nodes = JSON.parse(await readFile(flowPath(name), 'utf8')) as { type: string; info?: string }[];
      return { name, summary: nodes.find(({ type }) => type === 'tab')?.info?.split('\n')[0] ?? '' };
    }),
  );
}

/** By its name, or by a part of it that only one has. */
async function findExample(sought: string): Promise<string> {
  const names = (await listExamples()).map(({ name }) => name);
  const whole = names.filter((name) => slugOf(name) === slugOf(sought));
  const matches = whole.length > 0 ? whole : names.filter((name) => slugOf(name).includes(slugOf(sought)));
  if (matches.length === 1) return matches[0]!;
  const hint = matches.length
    ? ` Choose from: ${matches.join(', ')}.`
    : didYouMean(sought, names) || ' List them with: labelwire example';
  throw new LabelwireError('example-unknown', `No one example is named ${quote(sought)}.${hint}`);
}

/** Overwrites nothing: a file that the workspace has with other content is listed in `kept`. */
export async function copyExample(
  sought: string,
  workspace: string,
): Promise<{ name: string; flow: string; written: string[]; kept: string[] }> {
  const name = await findExample(sought);
  const source = packagePath('flows', 'example-files', slugOf(name));
  const flow = join('examples', `${slugOf(name)}.json`);
  const files = new Map([[flow, flowPath(name)]]);
  for (const entry of existsSync(source)
    ? await readdir(source, { recursive: true, withFileTypes: true })
    : []) {
    const path = join(entry.parentPath, entry.name);
    if (entry.isFile()) files.set(relative(source, path), path);
  }
  const [written, kept]: [string[], string[]] = [[], []];
  for (const [file, path] of files) {
    const [target, content] = [join(workspace, file), await readFile(path)];
    if (await writeNew(target, content)) written.push(file);
    else if (!content.equals(await readFile(target))) kept.push(file);
  }
  return { name, flow, written: written.sort(), kept: kept.sort() };
}
