// Saves labels as PDF from what the spool keeps of them, so that the copy has the numbers and dates of the print.
import { join } from 'node:path';
import { replaceFile } from '../base/files.js';
import type { Delivery } from '../jobs/delivery/delivery.js';
import type { Entry } from '../jobs/output.js';
import type { Workspace } from '../workspace/workspace.js';

export const ARCHIVE_ENTRY = 'archive';

export interface Archiving {
  /** As it was written, since each server has its own workspace. */
  folder: string;
  /** Label numbers from 1, both included. */
  from: number;
  to: number;
}

export function archiveEntry(data: Archiving): Entry {
  return { kind: ARCHIVE_ENTRY, description: `save a PDF of the labels in ${data.folder}`, data };
}

/** The names follow from the job and the labels, so that a second run writes the same files again. */
export async function archive(
  { delivery, workspace }: { delivery: Delivery; workspace: Workspace },
  job: string,
  { folder, from, to }: Archiving,
): Promise<void> {
  // A retry that starts at a later label leaves some out, which were counted.
  const last = Math.min(to, (await delivery.jobs.get(job)).labels.total);
  const documents = from <= last ? await delivery.jobs.pdf(job, { from, to: last }) : [];
  for (const [i, pdf] of documents.entries()) {
    const name = `${job}-${from}${i > 0 ? `-part${i + 1}` : ''}.pdf`;
    await replaceFile(workspace.folders.forWriting(join(folder, name)), pdf);
  }
}
