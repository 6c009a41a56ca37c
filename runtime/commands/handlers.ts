// Does what a command file has left for after its labels.
import { rm } from 'node:fs/promises';
import { replaceFile } from '../base/files.js';
import type { Delivery } from '../jobs/delivery/delivery.js';
import type { Workspace } from '../workspace/workspace.js';
import { storeInPrinter, type StoredInPrinter } from './export.js';

export function handleEntries(delivery: Delivery, workspace: Workspace): void {
  const { entries } = delivery;
  // The path is checked again: a link may have been put in its way while the labels waited.
  const allowed = (file: string): string => workspace.folders.forWriting(file);
  entries.handle<{ file: string; text: string }>('create-file', ({ file, text }) =>
    replaceFile(allowed(file), text),
  );
  entries.handle<{ file: string }>('delete-file', ({ file }) => rm(allowed(file), { force: true }));
  entries.handle<StoredInPrinter>('store-format', (data, { job }) =>
    storeInPrinter(data, job, delivery, workspace),
  );
}
