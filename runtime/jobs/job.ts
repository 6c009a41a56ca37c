import { randomFillSync } from 'node:crypto';
import { deferred, ignore } from '../base/async.js';
import { LabelwireError, toLabelwireError } from '../base/errors.js';
import type { Limits } from '../base/limits.js';
import type { Counters } from '../labels/model.js';
import { mayRunAgain, type Input } from './input.js';
import type { Ledger } from './ledger.js';
import type { Output, Press } from './output.js';
import { Spooler } from './spooler.js';
import type { JobError, JobSummary } from './summary.js';

const MOST_WARNINGS = 1000;

const random = Buffer.alloc(6 * 256);
let randomUsed = random.length;

/** Ids sort by time, which keeps the journal's index compact, and cannot be guessed. */
export function newJobId(): string {
  if (randomUsed === random.length) {
    randomFillSync(random);
    randomUsed = 0;
  }
  return Date.now().toString(36).padStart(9, '0') + random.toString('hex', randomUsed, (randomUsed += 6));
}

export interface JobOptions {
  id: string;
  trigger: string;
  input: Input;
  press: Press;
  ledger: Ledger;
  preview?: boolean;
}

/** How a run of a job ended. The summary is missing where nothing was, or could be, stored. */
export interface Ending {
  summary?: JobSummary;
  error?: JobError;
}

/** One run of one trigger event through its flow. */
export class Job {
  readonly id: string;
  readonly trigger: string;
  readonly input: Input;
  /** It prints, writes and counts nothing. */
  readonly preview: boolean;
  /** A preview's give the numbers that would come next, and use none up. */
  readonly counters: Counters;
  /** As they were when it began. */
  readonly limits: Limits;
  /** What lists call the job, where a print names it. */
  name?: string;
  readonly warnings: string[] = [];
  /** For a preview: what each action would have done. */
  readonly log: string[] = [];
  /** Goes up whenever one of its messages moves. */
  activity = 0;
  failure?: LabelwireError;
  /** The node that raised the failure. */
  failedAt?: string;
  /** This run was cut off, and the job starts again from its input. */
  runsAgain = false;
  /** The jobs of Catch nodes that saw its errors, which can still answer its sender. */
  readonly followers: Promise<unknown>[] = [];
  private readonly ledger: Ledger;
  private readonly spooler: Spooler;
  private readonly ending = deferred<Ending>();
  private readonly failureListeners: ((error: LabelwireError) => void)[] = [];
  private aborter?: AbortController;
  private acted?: Promise<void>;
  private furtherWarnings = 0;
  /** Its release is on the way to the disk, and nothing but the disk can stop it. */
  private closing = false;

  constructor({ id, trigger, input, press, ledger, preview = false }: JobOptions) {
    this.id = id;
    this.trigger = trigger;
    this.input = input;
    this.preview = preview;
    this.counters = press.counters;
    this.limits = press.workspace.limits;
    this.ledger = ledger;
    this.spooler = new Spooler(press, ledger, (error) => this.fail(error), input);
  }

  get output(): Output {
    return this.spooler;
  }

  /** Never rejects. */
  get ended(): Promise<Ending> {
    return this.ending.promise;
  }

  /** Aborts when the job fails, is cancelled or is cut off: for whatever waits on its behalf. */
  get signal(): AbortSignal {
    if (!this.aborter) {
      const aborter = (this.aborter = new AbortController());
      this.onFailure((error) => aborter.abort(error));
    }
    return this.aborter.signal;
  }

  record(): void {
    this.ledger.record();
  }

  onFailure(listener: (error: LabelwireError) => void): void {
    if (this.failure) listener(this.failure);
    else this.failureListeners.push(listener);
  }

  /** False where the job has that warning already, or too many. */
  warn(message: string): boolean {
    if (this.warnings.length >= MOST_WARNINGS) this.furtherWarnings++;
    else if (!this.warnings.includes(message)) return this.warnings.push(message) > 0;
    return false;
  }

  /** See `Step.act`. */
  async act(what: string, output: Output = this.spooler): Promise<boolean> {
    await output.settleAll();
    if (this.preview) {
      if (this.log.length < MOST_WARNINGS) this.log.push(`Not done in a preview: ${what}`);
      return false;
    }
    await (this.acted ??= this.ledger.markActed());
    if (this.failure) throw this.failure;
    return true;
  }

  /** Releases the labels so far, and goes on. The job can then no longer run again. */
  async releaseEarly(output: Output = this.spooler): Promise<JobSummary | undefined> {
    await output.commit();
    this.acted ??= Promise.resolve();
    return this.ledger.release(false, this.notes());
  }

  /** The flow has finished. */
  finish(): void {
    void this.release().catch((error: unknown) => {
      this.closing = false;
      this.fail(toLabelwireError(error));
    });
  }

  /** The code `cancelled` cancels the job instead. */
  fail(error: LabelwireError): void {
    if (this.failure || this.closing) return;
    this.failure = error;
    this.spooler.stop(error);
    for (const listener of this.failureListeners.splice(0)) listener(error);
    if (this.runsAgain) return this.ending.resolve({});
    const report = { code: error.code, message: error.message, node: this.failedAt };
    void this.ledger
      .fail(report, this.notes())
      .catch(ignore)
      .then((summary) => this.ending.resolve({ summary: summary ?? undefined, error: report }));
  }

  /** A node that held the job has been stopped. The crash rule decides. */
  interrupt(): void {
    if (this.failure || this.closing) return;
    this.runsAgain = !this.preview && !this.acted && mayRunAgain(this.input);
    const reason = this.acted
      ? 'It had already acted on the outside world'
      : 'Its sender had no acknowledgement';
    this.fail(
      new LabelwireError(
        'interrupted',
        `The flow was stopped while the job was running. ${reason}, so it was not run again.`,
      ),
    );
  }

  private async release(): Promise<void> {
    await this.spooler.commit();
    if (this.failure) return;
    this.closing = true;
    this.ending.resolve({ summary: await this.ledger.release(true, this.notes()) });
  }

  private notes(): { name?: string; warnings: string[] } {
    const further = this.furtherWarnings ? [`${this.furtherWarnings} further warnings are not listed.`] : [];
    return { name: this.name, warnings: [...this.warnings, ...further] };
  }
}
