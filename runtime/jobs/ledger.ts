import type { Rendered, RenderTask } from '../render/task.js';
import type { Destination, Entry } from './output.js';
import type { JobError, JobSummary } from './summary.js';

export interface Chunk {
  position: number;
  /** How many of the job's labels come before it. */
  first: number;
  count: number;
  destination: Destination;
  task: RenderTask;
  rendered: Rendered;
}

export interface Notes {
  name?: string;
  warnings: string[];
}

/** Where one job writes down what it does: the store, or a preview's list. */
export interface Ledger {
  /** Makes sure that the job is in the journal. */
  record(): void;
  hold(chunk: Chunk): Promise<void>;
  holdEntry(position: number, first: number, entry: Entry): Promise<void>;
  markActed(): Promise<void>;
  /** Waits for the jobs that arrived earlier, then releases all that is held. */
  release(final: boolean, notes: Notes): Promise<JobSummary | undefined>;
  fail(error: JobError, notes: Notes): Promise<JobSummary | undefined>;
}
