// How far a job of the command line has come.
import type { Journal } from '../jobs/journal.js';
import type { JobSummary } from '../jobs/summary.js';
import { expectedLabels } from './run.js';

export interface Progress {
  job: JobSummary;
  /** While it runs: its labels so far, and how many its commands ask for. */
  prepared?: { count: number; of: number };
}

/** The job once it has finished, or as it is after that time. */
export async function progressOf(journal: Journal, id: string, milliseconds: number): Promise<Progress> {
  const job = await journal.until(id, milliseconds);
  const running = journal.running(id);
  return { job, prepared: running && { count: running.output.count, of: expectedLabels.get(running) ?? 0 } };
}
