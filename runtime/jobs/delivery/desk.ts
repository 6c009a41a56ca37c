import { deferred, ignore, within, type Deferred } from '../../base/async.js';
import { reportOf } from '../../base/errors.js';
import type { Parcel } from '../../printers/link.js';
import type { Printer } from '../../printers/registry.js';
import { describeTrouble, type Trouble } from '../../printers/trouble.js';
import type { Store } from '../store/part.js';
import queuesPart, { type PrinterRow } from '../store/parts/queues.js';
import sendingPart, {
  type CounterNote,
  type Inheritance,
  type Order,
  type Outcome,
  type Taken,
} from '../store/parts/sending.js';
import { FILE_QUEUE } from '../store/parts/spool.js';
import type { Change } from './spool/chunk-rows.js';
import type { Span, Stage } from './spool/runs.js';
import { expire } from './expiry.js';
import { announce, labelsInWords, sleep, TOPICS, type Parts } from './parts.js';
import { refill, Unrenderable } from './stored-labels.js';

const UNSETTLED: readonly Stage[] = ['writing', 'taken', 'doubtful'];
const STORE_AGAIN_MILLISECONDS = 500;
const NEXT_TAKE_MILLISECONDS = 10;

const FROZEN_MILLISECONDS = 1000;
const LEAST_INTERVAL_SECONDS = 3;
/** At all printers together, so that watching many costs little. */
const LOOKS_PER_SECOND = 15;

const AFTER_UNKNOWN = {
  report: 'Look at the printer, then mark them as printed or send them again.',
  pause: 'The printer is paused until someone resumes it.',
  resend: 'They are sent again, so some may print twice.',
};

/** Labels that a printer has, or may have, go to another stage. */
export function changesTo(to: Stage, spans: Span[], from = UNSETTLED): Change[] {
  return spans.map(({ chunk, offset, count }) => ({ chunk, offset, count, from, to }));
}

export interface DeskOptions {
  parts: Parts;
  /** The claim's store. */
  store: Store;
  /** Its settings as they now are. */
  printer(): Printer;
  /** Send this job only. */
  job?: string;
  /** Aborts when no more should be begun. */
  ending: AbortSignal;
  /** Aborts when all must be dropped at once. */
  cut: AbortSignal;
}

/** A sender's paperwork: every word that it has with the store. */
export class Desk {
  /** Whether the queue may hold labels. */
  hasWork = false;
  /** Whether this connection has had labels, so that cutting it would do harm. */
  isSending = false;
  isWriting = false;
  /** False while `trouble` is only what the last sender left behind. */
  hasLooked = false;
  trouble?: PrinterRow['trouble'];
  readonly ending: AbortSignal;
  readonly cut: AbortSignal;
  private readonly name: string;
  private readonly isFile: boolean;
  private bell?: Deferred<void>;
  /** An outcome that waits for the next take, and the record of one that could wait no longer. */
  private unrecorded?: { changes: Change[]; timer: NodeJS.Timeout };
  private recording?: Promise<unknown>;

  constructor(private readonly options: DeskOptions) {
    ({ ending: this.ending, cut: this.cut } = options);
    this.name = this.printer.name;
    this.isFile = this.name.startsWith(FILE_QUEUE);
    this.ending.addEventListener('abort', () => this.bell?.resolve());
  }

  get printer(): Printer {
    return this.options.printer();
  }

  get isShared(): boolean {
    return this.options.parts.ownership.shared;
  }

  /** Seconds between looks at the idle printer. */
  get statusInterval(): number {
    const printers = this.options.parts.workspace.printers.list().length;
    return this.printer.statusInterval ?? Math.max(LEAST_INTERVAL_SECONDS, printers / LOOKS_PER_SECOND);
  }

  async open(): Promise<Inheritance> {
    const inheritance = await this.options.store.part(sendingPart).inherit(this.name, !this.isFile);
    this.hasWork ||= inheritance.hasWork;
    this.trouble = inheritance.trouble;
    return inheritance;
  }

  wake(): void {
    this.hasWork = true;
    this.bell?.resolve();
  }

  /** Waits that long, or until there is work. */
  async rest(milliseconds: number): Promise<void> {
    if (this.hasWork || this.ending.aborted) return;
    this.bell = deferred();
    await within(milliseconds, this.bell.promise);
  }

  /** Records the next labels as about to be written, and gives them. */
  async take(most: number, note?: CounterNote): Promise<Parcel[]> {
    const { parts, job } = this.options;
    while (this.hasWork && !this.ending.aborted) {
      const target = this.isFile ? undefined : this.printer.target;
      this.hasWork = false;
      this.isSending = true;
      const { expireAfter } = this.printer;
      if (expireAfter) await expire(parts, this.name, this.name, expireAfter);
      const order = { printer: this.name, most, target: JSON.stringify(target), job, note };
      const askedAt = performance.now();
      const { parcels, more, stale } = await this.recordAndTake(order);
      this.hasWork ||= more;
      if (this.isShared) await this.checkClaim(askedAt);
      if (parcels.length > 0 || stale === undefined) return parcels;
      try {
        await refill(parts, stale, target);
      } catch (error) {
        if (!(error instanceof Unrenderable)) throw error;
        await this.fail(
          changesTo('failed', [{ chunk: stale, offset: 0, count: 2 ** 31 }], ['queued']),
          error,
        );
      }
    }
    return [];
  }

  /** What is known of labels must not be forgotten for a full disk, so it is tried until it is stored. */
  async record(changes: Change[], more: Omit<Outcome, 'printer' | 'changes'> = {}): Promise<string[]> {
    if (changes.length === 0 && more.note === undefined) return [];
    const { parts, store } = this.options;
    for (;;) {
      try {
        const effects = await store.part(sendingPart).record({ printer: this.name, changes, ...more });
        announce(parts, effects);
        return effects.jobs.map(({ id }) => id);
      } catch (error) {
        if (this.cut.aborted) throw error;
        await sleep(STORE_AGAIN_MILLISECONDS, this.cut);
      }
    }
  }

  /** Spares a commit: the changes go with the next take, or by themselves if that does not come at once. */
  recordWithNextTake(changes: Change[]): void {
    const timer = setTimeout(() => void this.catchUp().catch(ignore), NEXT_TAKE_MILLISECONDS);
    this.unrecorded = { changes, timer };
  }

  /** Resolves when no outcome is left to be stored. */
  async catchUp(): Promise<void> {
    const changes = this.collectUnrecorded();
    if (changes) this.recording = this.record(changes);
    await this.recording;
  }

  async fail(changes: Change[], cause: unknown): Promise<void> {
    const { code, message: why } = reportOf(cause);
    const message = `${this.name} cannot print the labels: ${why}`;
    for (const job of await this.record(changes, { error: { code, message } }))
      this.tell({ type: 'job-failed', level: 'error', message, job });
  }

  /** Deals with labels whose fate cannot be known, as `onUnknown` says. `others` are recorded with them. */
  async giveUp(
    spans: Span[],
    cause: string,
    others: Change[] = [],
    note?: CounterNote | null,
  ): Promise<void> {
    const { onUnknown } = this.printer;
    const pause = onUnknown === 'pause' && spans.length > 0;
    const changes = [...others, ...changesTo(onUnknown === 'resend' ? 'queued' : 'unknown', spans)];
    const jobs = await this.record(changes, { pause, note });
    if (spans.length === 0) return;
    if (pause) this.options.parts.ownership.broadcast(TOPICS.printer, this.name);
    const labels = labelsInWords(spans.reduce((sum, { count }) => sum + count, 0));
    const message = `It is not known whether ${this.name} printed ${labels}: ${cause}. ${AFTER_UNKNOWN[onUnknown]}`;
    this.tell({ type: 'labels-unknown', level: 'warning', message, job: jobs[0] });
  }

  /** Ends the wait for the printer's word on labels that it still has. */
  async closeBooks(): Promise<void> {
    const { unsettled } = await this.open();
    const written = unsettled.filter(({ stage }) => stage !== 'taken');
    await this.giveUp(written, 'it was taken out of printers.json', changesTo('sent', unsettled, ['taken']));
  }

  /** Undefined: all is well. */
  async report(trouble: Trouble | undefined, since = Date.now()): Promise<void> {
    const before = this.trouble;
    this.hasLooked = true;
    const [was, is] = [before, trouble].map((one) => one && describeTrouble(this.name, one));
    if (was === is || (trouble && this.cut.aborted)) return;
    this.trouble = trouble && { ...trouble, since: before?.since ?? since };
    await this.options.store.part(queuesPart).setTrouble(this.name, this.trouble);
    this.options.parts.ownership.broadcast(TOPICS.printer, this.name);
    if (!is) this.tell({ type: 'printer-recovered', level: 'info', message: `${this.name} is ready again.` });
    else if (before?.state !== trouble?.state || String(before?.reasons) !== String(trouble?.reasons))
      this.tell({ type: 'printer-fault', level: 'warning', message: is });
  }

  private collectUnrecorded(): Change[] | undefined {
    const { unrecorded } = this;
    this.unrecorded = undefined;
    clearTimeout(unrecorded?.timer);
    return unrecorded?.changes;
  }

  /** No window is taken before the last one's outcome is stored, or a crash would leave two unknown. */
  private async recordAndTake(order: Order): Promise<Taken> {
    const { parts, store } = this.options;
    const changes = this.collectUnrecorded();
    try {
      await this.recording;
      const taken = await store.part(sendingPart).take({ ...order, changes });
      if (taken.effects) announce(parts, taken.effects);
      return taken;
    } catch (error) {
      if (changes) await this.record(changes);
      throw error;
    }
  }

  /** This process may have been frozen since then, and another server may have taken the printer over. */
  private async checkClaim(since: number): Promise<void> {
    if (performance.now() - since < FROZEN_MILLISECONDS) return;
    await this.options.store.part(sendingPart).record({ printer: this.name, changes: [] });
  }

  setSilent(connection: string | null): Promise<void> {
    return this.options.store.part(sendingPart).setSilent(this.name, connection);
  }

  tell(event: { type: string; level: 'info' | 'warning' | 'error'; message: string; job?: string }): void {
    this.options.parts.events.record({ ...event, printer: this.name });
  }
}
