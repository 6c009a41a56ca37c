// Runs a command file in a job: the trigger's data, or a file that the flow names.
import { readFile, stat } from 'node:fs/promises';
import { basename } from 'node:path';
import { LabelwireError, messageOf, systemCode } from '../base/errors.js';
import type { Store } from '../jobs/store/part.js';
import memory from '../jobs/store/parts/memory.js';
import type { Workspace } from '../workspace/workspace.js';
import { readCommands, type Format } from './read.js';
import { runCommands, type RunOptions, type Scene } from './run.js';

export interface CommandFileOptions extends RunOptions {
  /** In place of `data`. */
  file?: string;
  format?: Format;
  encoding?: string;
  oemEncoding?: string;
}

const QUALIFIERS = 'text-qualifier';

async function readNamedFile(file: string, { folders, limits }: Workspace): Promise<Buffer> {
  const path = folders.forReading(file);
  try {
    const stats = await stat(path);
    if (!stats.isFile()) throw new Error('it is not a file');
    if (stats.size <= limits.inputBytes) return await readFile(path);
  } catch (error) {
    const cause = systemCode(error) === 'ENOENT' ? 'there is no such file' : messageOf(error);
    throw new LabelwireError('file-unreadable', `The command file ${file} cannot be read: ${cause}.`);
  }
  throw new LabelwireError(
    'limit-input',
    `${file} is larger than ${limits.inputBytes} bytes. Split it, or raise limits.inputBytes.`,
  );
}

/** `data` is bytes, text, or an object that is a JSON request. */
export async function runCommandFile(
  scene: Scene & { service: { store: Store } },
  data: unknown,
  options: CommandFileOptions = {},
): Promise<void> {
  const { job, workspace, service } = scene;
  const { file, format, encoding, oemEncoding, nicewatch } = options;
  const kept = nicewatch ? service.store.part(memory) : undefined;
  const list = await readCommands(
    file ? await readNamedFile(file, workspace) : data,
    {
      name: file ? basename(file.replaceAll('\\', '/')) : job.input.name,
      charset: file ? undefined : job.input.charset,
      limits: workspace.limits,
      encoding,
      oemEncoding,
      cutAtSpace: nicewatch,
      qualifier: (await kept?.get(QUALIFIERS, job.trigger)) as string | undefined,
    },
    format,
  );
  const qualifier = await runCommands(list, scene, options);
  if (kept && qualifier && (await job.act('keep the text qualifier for later files', scene.output)))
    await kept.set(QUALIFIERS, job.trigger, qualifier);
}
