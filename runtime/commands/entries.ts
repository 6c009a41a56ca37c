// What a command file leaves to be done once the labels before it are delivered.
import { rm } from 'node:fs/promises';
import { quote } from '../base/errors.js';
import { replaceFile } from '../base/files.js';
import type { Delivery } from '../jobs/delivery/delivery.js';
import type { Entry } from '../jobs/output.js';
import type { Workspace } from '../workspace/workspace.js';

type FileSignal = { kind: 'create-file'; file: string; text: string } | { kind: 'delete-file'; file: string };

export interface Message {
  text: string;
  title?: string;
}

/** Holds back the labels after it. */
export function gateEntry({ text, title }: Message): Entry {
  return { kind: 'gate', description: `wait until someone confirms ${quote(text)}`, data: { text, title } };
}

export function fileEntry(signal: FileSignal): Entry {
  const { kind, file } = signal;
  return kind === 'create-file'
    ? { kind, description: `create ${file}`, data: { file, text: signal.text } }
    : { kind, description: `delete ${file}`, data: { file } };
}

export function handleEntries({ entries }: Delivery, workspace: Workspace): void {
  // The path is checked again: a link may have been put in its way while the labels waited.
  const allowed = (file: string): string => workspace.folders.forWriting(file);
  entries.handle<{ file: string; text: string }>('create-file', ({ file, text }) =>
    replaceFile(allowed(file), text),
  );
  entries.handle<{ file: string }>('delete-file', ({ file }) => rm(allowed(file), { force: true }));
}
