import assert from 'node:assert/strict';
import { execFile } from 'node:child_process';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { sinkPrinter } from '../support/printer.js';
import { scan, zplToPng } from '../support/scan.js';
import { until } from '../support/until.js';
import { printersFile, ROOT, temporaryFolder, TestWorkspace } from '../support/workspace.js';

// npm passes its own settings to scripts, and a user's shell has none of them.
const plain = Object.entries(process.env).filter(
  ([name]) => !/^(npm_(package|lifecycle|config_(local_)?prefix)|INIT_CWD)/.test(name),
);

/** `bin` is a folder with another Node.js. */
export function environment(bin) {
  const env = Object.fromEntries(plain);
  return bin ? { ...env, PATH: `${bin}:${env.PATH}`, npm_config_nodedir: join(bin, '..') } : env;
}

export async function npm(words, cwd, bin) {
  const quiet = ['--no-audit', '--no-fund', '--prefer-offline', '--loglevel=error'];
  return (
    await promisify(execFile)('npm', [...quiet, ...words], { cwd, env: environment(bin), maxBuffer: 2 ** 26 })
  ).stdout;
}

/** A new project outside the checkout, with these installed. */
export async function projectWith(words, bin, project = new TestWorkspace()) {
  project.write('package.json', { name: 'plant', private: true });
  await npm(['install', ...words], project.folder, bin);
  return project;
}

export async function packNodes() {
  return (await npm(['run', '--silent', 'pack:nodes', '--', temporaryFolder()], ROOT)).trim();
}

/** Drops the shipped sample into a running starter workspace: pictures first, then ZPL on a network printer. */
export async function runMainJob(workspace) {
  const sample = workspace.read('samples/items.csv');
  workspace.write('inbox-items/first.csv', sample);
  await until(() => workspace.list('out/Virtual').length === 3);
  assert.deepEqual(await scan(workspace.read(`out/Virtual/${workspace.list('out/Virtual')[0]}`, null)), [
    '00123',
  ]);

  const printer = await sinkPrinter();
  workspace.write('printers.json', printersFile({ Dock: printer.url }));
  workspace.write('inbox-items/second.csv', sample);
  const pictures = await Promise.all((await printer.waitFor(3)).map((format) => zplToPng(format)));
  assert.deepEqual((await Promise.all(pictures.map((png) => scan(png)))).flat(), ['00123', '00124', '00125']);
}
