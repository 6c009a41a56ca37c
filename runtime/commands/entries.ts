// What a command file leaves to be done once the labels before it are delivered.
import { rm } from 'node:fs/promises';
import { replaceFile } from '../base/files.js';
import type { Entry } from '../jobs/output.js';
import type { Workspace } from '../workspace/workspace.js';

type FileSignal = { kind: 'create-file'; file: string; text: string } | { kind: 'delete-file'; file: string };

interface Handlers {
  handle(kind: string, handler: (data: unknown) => Promise<void>): () => void;
}

export function fileEntry(signal: FileSignal): Entry {
  const { kind, file } = signal;
  return kind === 'create-file'
    ? { kind, description: `create ${file}`, data: { file, text: signal.text } }
    : { kind, description: `delete ${file}`, data: { file } };
}

export function handleEntries(entries: Handlers, workspace: Workspace): void {
  // The path is checked again: a link may have been put in its way while the labels waited.
  const pathIn = (data: unknown): string => workspace.folders.forWriting((data as { file: string }).file);
  entries.handle('create-file', (data) => replaceFile(pathIn(data), (data as { text: string }).text));
  entries.handle('delete-file', (data) => rm(pathIn(data), { force: true }));
}
