import { z } from 'zod';
import type { ErrorReport } from '../base/errors.js';

export const LABEL_STATES = [
  'held',
  'queued',
  'sent',
  'printed',
  'unknown',
  'cancelled',
  'expired',
  'failed',
] as const;
export type LabelState = (typeof LABEL_STATES)[number];
export type LabelCounts = Record<LabelState | 'total', number>;

/** A job has the first of these that applies. */
export const JOB_STATES = [
  'failed',
  'running',
  'queued',
  'unknown',
  'cancelled',
  'expired',
  'sent',
  'printed',
  'done',
] as const;
export type JobState = (typeof JOB_STATES)[number];

export interface JobError extends ErrorReport {
  /** The node that failed. */
  node?: string;
}

/** A job as senders and the REST API see it. */
export interface JobSummary {
  id: string;
  state: JobState;
  trigger: string;
  name: string | null;
  receivedAt: string;
  /** Set once nothing will change by itself. */
  finishedAt: string | null;
  warnings: string[];
  labels: LabelCounts;
  /** The job that this one retries, reprints or follows from. */
  parent?: string;
  error?: JobError;
}

export const storedLabelSchema = z.object({
  index: z.number().int().describe('Its place in the job, from 1.'),
  state: z.enum(LABEL_STATES),
  label: z.string(),
  version: z.string().describe('The hash of the label file as it then was.'),
  printer: z.string(),
  printName: z.string().optional().describe('The name that a command file gave its print.'),
  variables: z.record(z.string(), z.string()),
});

export type StoredLabel = z.infer<typeof storedLabelSchema>;
