import { setTimeout as sleep } from 'node:timers/promises';
import { ignore } from '../base/async.js';
import { reportOf } from '../base/errors.js';
import { hashOf } from '../base/files.js';
import type { LabelVersion } from '../labels/model.js';
import type { PrintSettings, Target } from '../render/task.js';
import type { Events } from './events.js';
import { detailsOf, mayRunAgain, type Input } from './input.js';
import type { Chunk, Ledger, Notes } from './ledger.js';
import type { Destination, Entry } from './output.js';
import type { Membership } from './ownership.js';
import type { Store } from './store/part.js';
import journalPart, { type Repeat } from './store/parts/journal.js';
import spoolPart, { type HeldChunk } from './store/parts/spool.js';
import type { JobError, JobSummary } from './summary.js';

/** With a chunk's values and the files that it names by hash, all that is needed to render it again. */
export interface ChunkPlan {
  label: Omit<LabelVersion, 'source'>;
  target: Target;
  file?: Destination['file'];
  settings: PrintSettings;
  names: readonly string[];
  assets: { reference: string; hash: string }[];
  before: number;
  last: boolean;
}

/** A job's place among those of its trigger. */
export interface Turn {
  /** Undefined where no earlier job is still to be released. */
  wait(): Promise<void> | undefined;
  /** Lets the next job release. */
  pass(): void;
}

export interface StoredJob {
  id: string;
  lane: string;
  trigger: string;
  input: Input;
  turn?: Turn;
}

const PIECE_BYTES = 1024 * 1024;
const AGAIN_MILLISECONDS = 1000;

/** It takes several commits to store, and its flow must wait for the last. */
export const isLarge = ({ data }: Input): boolean => data.length > PIECE_BYTES;

/** A view would take all of its buffer to the store's thread. */
const withOwnMemory = (bytes: Uint8Array): Uint8Array =>
  bytes.byteLength === bytes.buffer.byteLength ? bytes : new Uint8Array(bytes);

const sources = new WeakMap<LabelVersion, Uint8Array>();

/** The same bytes for each job, which then cross to the store's thread once for all in a message. */
function sourceBytesOf(label: LabelVersion): Uint8Array {
  if (!sources.has(label)) sources.set(label, new TextEncoder().encode(label.source));
  return sources.get(label)!;
}

/** One job's writes to the journal and the spool. */
export class StoredLedger implements Ledger {
  /** Set once the input has been given to the store. */
  kept?: Promise<Repeat | undefined>;
  private readonly receivedAt = Date.now();
  private held = 0;
  private filesGiven = new Set<string>();
  private holdFailure?: unknown;
  private readonly store: Store;

  constructor(
    readonly membership: Membership,
    private readonly events: Events,
    private readonly job: StoredJob,
  ) {
    this.store = membership.store;
  }

  record(): void {
    if (this.kept) return;
    const { id, lane, trigger, input } = this.job;
    const inPieces = isLarge(input);
    this.kept = this.store.part(journalPart).accept({
      id,
      lane,
      trigger,
      receivedAt: this.receivedAt,
      owner: this.membership.id,
      identity: input.identity,
      bodyHash: input.identity && hashOf(input.data) + hashOf(JSON.stringify(input.variables ?? {})),
      repeatable: !inPieces && mayRunAgain(input),
      details: detailsOf(input),
      data: withOwnMemory(inPieces ? input.data.subarray(0, PIECE_BYTES) : input.data),
      size: input.data.length,
    });
    if (inPieces) this.kept = this.kept.then((repeat) => repeat ?? this.keepFurtherPieces());
    this.kept.catch((error: unknown) => (this.holdFailure ??= error));
  }

  /** Forgets the last run's chunks, counts the new run, and gives the input's bytes. */
  beginRerun(): Promise<Uint8Array> {
    this.held = 0;
    this.filesGiven = new Set();
    return this.store.part(journalPart).beginRerun(this.job.id);
  }

  hold({ position, first, count, destination, task, rendered }: Chunk): Promise<void> {
    const label = { name: task.label.name, kind: task.label.kind, hash: task.label.hash };
    const { target, settings, names, before, last, rows, copies } = task;
    const assets = task.assets.map(({ reference, hash }) => ({ reference, hash }));
    const plan: ChunkPlan = { label, target, file: destination.file, settings, names, assets, before, last };
    const files = task.assets
      .filter(({ hash }) => this.isNew(hash))
      .map(({ hash, bytes }) => ({ hash, bytes }));
    if (this.isNew(label.hash)) files.push({ hash: label.hash, bytes: sourceBytesOf(task.label) });
    const values = JSON.stringify({ rows, copies });
    return this.put({
      job: this.job.id,
      position,
      first,
      count,
      printer: destination.name,
      plan: JSON.stringify(plan),
      values,
      rendered,
      files,
    });
  }

  holdEntry(position: number, first: number, entry: Entry): Promise<void> {
    return this.put({
      job: this.job.id,
      position,
      first,
      count: 0,
      printer: '',
      plan: JSON.stringify(entry),
      files: [],
    });
  }

  markActed(): Promise<void> {
    return this.store.part(journalPart).markActed(this.job.id);
  }

  async release(final: boolean, { name, warnings }: Notes): Promise<JobSummary | undefined> {
    if (!this.kept) return undefined;
    const { id, turn } = this.job;
    const earlier = turn?.wait();
    if (earlier) await earlier;
    const releasing = this.store
      .part(spoolPart)
      .release({ job: id, chunks: this.held, final, name, warnings });
    this.held = 0;
    // The store keeps the order of writes, so the next job need not wait for the disk.
    if (final) turn?.pass();
    const { job, printers } = await releasing.catch((error: unknown) => {
      throw this.holdFailure ?? error;
    });
    this.events.emit('job', job);
    if (printers.length > 0) this.events.emit('released', printers);
    if (final && job.warnings.length > 0) {
      const more = job.warnings.length > 1 ? ` (and ${job.warnings.length - 1} more)` : '';
      const message = `${job.warnings[0]}${more}`;
      this.events.record(
        { type: 'job-warning', level: 'warning', message, job: id, trigger: job.trigger },
        true,
      );
    }
    return job;
  }

  async fail(error: JobError, { name, warnings }: Notes): Promise<JobSummary | undefined> {
    this.job.turn?.pass();
    if (!this.kept) return undefined;
    await this.kept.catch(ignore);
    const job = await this.store.part(journalPart).fail(this.job.id, error, warnings, name);
    announceEnd(this.events, job, true);
    return job;
  }

  private async keepFurtherPieces(): Promise<undefined> {
    const { id, input } = this.job;
    try {
      for (let start = PIECE_BYTES; start < input.data.length; start += PIECE_BYTES) {
        const piece = withOwnMemory(input.data.subarray(start, start + PIECE_BYTES));
        const isLast = start + PIECE_BYTES >= input.data.length;
        await this.store.part(journalPart).addPiece(id, piece, isLast && mayRunAgain(input));
      }
    } catch (error) {
      void this.giveUp(reportOf(error));
      throw error;
    }
  }

  /** A job that stayed open would keep its identity, and the input could never come again. */
  private async giveUp(error: JobError): Promise<void> {
    while (!this.membership.lost.aborted) {
      const job = await this.store.part(journalPart).fail(this.job.id, error, []).catch(ignore);
      if (job) return announceEnd(this.events, job, false);
      await sleep(AGAIN_MILLISECONDS, undefined, { ref: false });
    }
  }

  private isNew(hash: string): boolean {
    return this.filesGiven.size < this.filesGiven.add(hash).size;
  }

  private put(chunk: HeldChunk): Promise<void> {
    this.held++;
    const holding = this.store.part(spoolPart).hold(chunk);
    holding.catch((error: unknown) => (this.holdFailure ??= error));
    return holding;
  }
}

export function announceEnd(events: Events, job: JobSummary, shown: boolean): void {
  events.emit('job', job);
  if (!job.error) return;
  events.record(
    { type: 'job-failed', level: 'error', message: job.error.message, job: job.id, trigger: job.trigger },
    shown,
  );
}
