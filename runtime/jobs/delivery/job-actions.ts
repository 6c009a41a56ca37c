import { asBuffer } from '../../base/bytes.js';
import { LabelwireError, reportOf } from '../../base/errors.js';
import type { Rendered, RenderTask } from '../../render/task.js';
import { newJobId } from '../job.js';
import type { Destination } from '../output.js';
import jobLabelsPart, { type LabelPage, type Numbers } from '../store/parts/job-labels.js';
import journalPart from '../store/parts/journal.js';
import { FILE_QUEUE } from '../store/parts/spool.js';
import type { Range } from './spool/runs.js';
import { StoredLedger } from '../stored-ledger.js';
import type { JobSummary, StoredLabel } from '../summary.js';
import { viewOf } from '../view.js';
import { announce, TOPICS, type Parts } from './parts.js';
import { openChunk, partOf, picturesOf, render, type OpenChunk } from './stored-labels.js';

export const CANCELLED = new LabelwireError('cancelled', 'The job was cancelled.');

const SETTLED_AS = { printed: 'printed', resend: 'queued', cancelled: 'cancelled' } as const;
const RETRY_ANSWER_MILLISECONDS = 10_000;

export interface Print {
  destination: Destination;
  task: RenderTask;
  /** Bytes that are ready, and are not to be rendered. */
  rendered?: Rendered;
}

function numbersOf({ id, labels }: JobSummary, given: Partial<Numbers>): Numbers {
  const released = labels.total - labels.held;
  if (released === 0) throw new LabelwireError('job-no-labels', `The job ${id} has released no labels.`);
  const { from = 1, to = released } = given;
  if (from >= 1 && from <= to && to <= released) return { from, to };
  throw new LabelwireError('range-invalid', `The job has labels 1 to ${released}, and not ${from} to ${to}.`);
}

function rangeIn({ first, count }: OpenChunk, { from, to }: Numbers): Range {
  const offset = Math.max(0, from - 1 - first);
  return { offset, count: Math.min(count, to - first) - offset };
}

/** What people do to jobs. */
export class JobActions {
  constructor(private readonly parts: Parts) {}

  async get(id: string): Promise<JobSummary> {
    const job = await this.parts.journal.summary(id);
    if (job) return job;
    throw new LabelwireError('job-not-found', `There is no job ${id}.`);
  }

  async labels(id: string, page: LabelPage): Promise<StoredLabel[]> {
    await this.get(id);
    return this.parts.store.part(jobLabelsPart).page(id, page);
  }

  /** A PNG of one label, from its stored values and the label file as it then was. */
  async picture(id: string, index: number): Promise<Buffer> {
    const numbers = numbersOf(await this.get(id), { from: index, to: index });
    const [chunkId] = await this.parts.store.part(jobLabelsPart).chunksOf(id, numbers);
    const chunk = await openChunk(this.parts, chunkId!);
    const [picture] = await picturesOf(this.parts, chunk, rangeIn(chunk, numbers));
    return asBuffer(picture!);
  }

  /** The labels as they were printed, as PDF: a document for each chunk, which holds labels of one label file. */
  async pdf(id: string, wanted: Partial<Numbers> = {}): Promise<Buffer[]> {
    const numbers = numbersOf(await this.get(id), wanted);
    const documents: Buffer[] = [];
    for (const chunkId of await this.parts.store.part(jobLabelsPart).chunksOf(id, numbers)) {
      const chunk = await openChunk(this.parts, chunkId);
      const task = { ...partOf(chunk.task, rangeIn(chunk, numbers)), settings: {}, before: 0 };
      const { bytes, ends } = await render(this.parts, { ...task, target: viewOf(task, 'pdf') });
      documents.push(...ends.map((end, i) => asBuffer(bytes.subarray(ends[i - 1] ?? 0, end))));
    }
    return documents;
  }

  /** Stops the flow, and ends the labels that have not gone to a printer. */
  async cancel(id: string): Promise<JobSummary> {
    const { journal, store, ownership, events } = this.parts;
    await journal.abort(id, CANCELLED);
    if ((await this.get(id)).state === 'running') {
      ownership.broadcast(TOPICS.cancel, id);
      await store.part(journalPart).fail(id, { code: CANCELLED.code, message: CANCELLED.message }, []);
    }
    const job = await store.part(jobLabelsPart).cancel(id);
    events.emit('job', job);
    return job;
  }

  /** Runs the job's input through its trigger's flow as that now is, as a new job. */
  async retry(id: string, { from }: { from?: number } = {}): Promise<JobSummary> {
    const { journal, store } = this.parts;
    const job = await this.get(id);
    const { labels } = job;
    const refuse = (code: string, message: string): never => {
      throw new LabelwireError(code, message);
    };
    if (job.state === 'running' || labels.queued > 0)
      refuse('job-unfinished', `The job ${id} is not finished. Wait for it, or cancel it first.`);
    if (labels.total > 0 && from === undefined) {
      const advice = 'Say with "from" at which label to start, or reprint them.';
      refuse(
        'job-released',
        `The job ${id} released ${labels.total} labels, which would print twice. ${advice}`,
      );
    }
    const stored = (await store.part(journalPart).input(id))!;
    if (!journal.hasRunner(stored.lane))
      refuse(
        'job-no-flow',
        `The job ${id} came from ${job.trigger}, which is not a trigger that is deployed.`,
      );
    const data = asBuffer((await store.part(journalPart).data(id))!);
    const startAt = (stored.details.startAt ?? 1) - 1 + (from ?? 1);
    const receipt = await journal.accept(stored, {
      ...stored.details,
      data,
      parent: id,
      startAt,
      acknowledged: true,
    });
    return journal.until(receipt.id, RETRY_ANSWER_MILLISECONDS, ({ state }) => state !== 'running');
  }

  /** Prints stored labels again, as a new job: the same values and label file, on any printer. */
  async reprint(id: string, wanted: Partial<Numbers> & { printer?: string } = {}): Promise<JobSummary> {
    const job = await this.get(id);
    const numbers = numbersOf(job, wanted);
    const { printers } = this.parts.workspace;
    const chosen = wanted.printer ? printers.find(wanted.printer) : undefined;
    const chunks = await this.parts.store.part(jobLabelsPart).chunksOf(id, numbers);
    const { parts } = this;
    // Someone has now seen to these, so a counter that is read later must not send them again too.
    if (job.labels.unknown > 0)
      announce(parts, await parts.store.part(jobLabelsPart).settle(id, numbers, 'unknown'));

    async function* prints(): AsyncGenerator<Print> {
      let before = 0;
      for (const chunkId of chunks) {
        const chunk = await openChunk(parts, chunkId);
        const { file, task } = chunk;
        const toFile = chunk.printer.startsWith(FILE_QUEUE) && {
          name: chunk.printer,
          target: task.target,
          file,
        };
        const destination = chosen ?? (toFile || printers.find(chunk.printer));
        const range = rangeIn(chunk, numbers);
        const part = partOf(task, range);
        if (task.before === 0) before = 0;
        const last = part.last || chunkId === chunks.at(-1);
        // The places that were used on the first sheet then are not used on this one.
        const settings = { ...task.settings, skip: undefined };
        yield { destination, task: { ...part, target: destination.target, settings, before, last } };
        before += range.count;
      }
    }
    return this.print({ trigger: job.trigger, name: `Reprint of ${job.name ?? id}`, parent: id }, prints());
  }

  /** A person's word on unknown labels: they did print, they are to be sent again, or they are not wanted. */
  async settle(id: string, wanted: Partial<Numbers> & { as: keyof typeof SETTLED_AS }): Promise<JobSummary> {
    const numbers = numbersOf(await this.get(id), wanted);
    const effects = await this.parts.store.part(jobLabelsPart).settle(id, numbers, SETTLED_AS[wanted.as]);
    announce(this.parts, effects);
    if (effects.jobs[0]) return effects.jobs[0];
    throw new LabelwireError(
      'labels-not-unknown',
      `None of labels ${numbers.from} to ${numbers.to} is unknown.`,
    );
  }

  /** A job that has no flow: all of these prints, or none. */
  async print(
    { trigger, ...details }: { trigger: string; name: string; parent?: string },
    prints: Iterable<Print> | AsyncIterable<Print>,
  ): Promise<JobSummary> {
    const { ownership, events } = this.parts;
    const input = { ...details, data: Buffer.alloc(0) };
    const ledger = new StoredLedger(ownership.membership, events, {
      id: newJobId(),
      lane: '',
      trigger,
      input,
    });
    const notes = { warnings: [] };
    let [position, first] = [0, 0];
    try {
      for await (const { destination, task, rendered: ready } of prints) {
        const rendered = ready ?? (await render(this.parts, task));
        const count = task.copies.reduce((sum, copies) => sum + copies, 0);
        ledger.record();
        await ledger.hold({ position: position++, first, count, destination, task, rendered });
        first += count;
      }
      return (await ledger.release(true, notes))!;
    } catch (error) {
      await ledger.fail(reportOf(error), notes);
      throw error;
    }
  }
}
