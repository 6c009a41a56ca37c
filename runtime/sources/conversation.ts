import type { Input, Reply } from '../jobs/input.js';
import type { JobSummary } from '../jobs/summary.js';
import { LabelwireError } from '../base/errors.js';
import type { Intake } from './intake.js';

/** When a sender is answered: once the labels are queued or the job has failed, or once the input is on disk. */
export type Ack = 'queued' | 'kept';

/** What a sender is to be told. */
export interface Verdict {
  id: string;
  /** Missing where the answer does not wait for the flow. */
  job?: JobSummary;
  /** From the flow's Reply actions. */
  replies: Reply[];
}

/** Takes a waiting sender's input, and resolves when it may be answered. Later replies go to `input.reply`. */
export async function converse(
  intake: Intake,
  input: Input,
  ack: Ack,
  onOtherBody?: (job: string) => void,
): Promise<Verdict> {
  const late = input.reply;
  const replies: Reply[] = [];
  let answered = false;
  input.acknowledged ||= ack === 'kept';
  input.reply = (reply) => void (answered ? late?.(reply) : replies.push(reply));
  const receipt = await intake.accept(input);
  if (!receipt.sameBody) onOtherBody?.(receipt.id);
  const job = ack === 'queued' ? await receipt.outcome() : undefined;
  answered = true;
  return { id: receipt.id, job, replies };
}

/** Why the job failed, if it has. */
export function failureOf(job: JobSummary | undefined): LabelwireError | undefined {
  if (job?.state !== 'failed') return undefined;
  return new LabelwireError(
    job.error?.code ?? 'labels-failed',
    job.error?.message ?? 'Labels of the job failed.',
  );
}
