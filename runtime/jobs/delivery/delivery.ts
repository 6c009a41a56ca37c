import { ignore } from '../../base/async.js';
import { printerOf, type Printer } from '../../printers/registry.js';
import { printerSchema } from '../../printers/schema.js';
import jobLabelsPart from '../store/parts/job-labels.js';
import queuesPart from '../store/parts/queues.js';
import { FILE_QUEUE } from '../store/parts/spool.js';
import { ENTRY_QUEUE } from './spool/entry-rows.js';
import type { JobSummary } from '../summary.js';
import { Darkroom } from './darkroom.js';
import { EntryRunner } from './entry-runner.js';
import { CANCELLED, JobActions } from './job-actions.js';
import { TOPICS, type Parts } from './parts.js';
import { PrinterBoard, type Overview } from './printer-board.js';
import { Sender } from './sender.js';
import { Steward } from './steward.js';
import { waitUntilOut, type Waited } from './waiting.js';

const ROUND_MILLISECONDS = 1000;
const LOOK_MILLISECONDS = 100;
/** With no server, a printer that is down gets this long to come back. */
const PATIENCE_SECONDS = 3;
/** Giving up in the middle of a write leaves its labels unknown. */
const WRITE_PATIENCE_SECONDS = 60;

function fileAsPrinter(queue: string): Printer {
  return printerOf(queue, printerSchema.parse({ url: 'file:-', status: 'off', window: 1000 }));
}

/** Gets released labels to their printers: one sender for each, and what watches over them all. */
export class Delivery {
  readonly printers: PrinterBoard;
  readonly jobs: JobActions;
  readonly entries: EntryRunner;
  private readonly darkroom: Darkroom;
  private readonly senders = new Map<string, Sender>();
  private readonly leaving = new Map<string, Promise<void>>();
  private readonly stops: (() => void)[] = [];
  private steward?: Steward;
  /** The one job that is sent, where no server runs. */
  private only?: string;
  private round?: Promise<void>;
  private roundWanted = false;

  constructor(private readonly parts: Parts) {
    this.printers = new PrinterBoard(parts);
    this.jobs = new JobActions(parts);
    this.entries = new EntryRunner(parts);
    this.darkroom = new Darkroom(parts);
  }

  async start(): Promise<void> {
    const { ownership, journal } = this.parts;
    this.begin();
    const timer = setInterval(() => this.review(), ROUND_MILLISECONDS).unref();
    this.stops.push(
      () => clearInterval(timer),
      ownership.listen(TOPICS.printer, () => this.review()),
      ownership.listen<string>(TOPICS.cancel, (id) => void journal.abort(id, CANCELLED)),
    );
    this.entries.start();
    await this.review();
  }

  /** Lets the printers take what is being written, so that nothing is left unknown. */
  async stop(): Promise<void> {
    await Promise.all([this.end(), this.entries.stop()]);
    await this.darkroom.stop();
  }

  /** Applies printers.json and the store's state now, and not at the next round. */
  review(): Promise<void> {
    this.roundWanted = true;
    return (this.round ??= (async () => {
      await Promise.resolve();
      while (this.roundWanted && this.steward) {
        this.roundWanted = false;
        await this.makeRound(this.steward).catch(ignore);
      }
      this.round = undefined;
    })());
  }

  /** For Print Label's `wait`: how the labels that a job has released so far ended. */
  waitUntilOut(id: string, milliseconds: number, signal?: AbortSignal): Promise<Waited> {
    return waitUntilOut(this.parts, id, milliseconds, signal);
  }

  /**
   * Where no server runs: sends this job and no other. Gives the job once it is finished, or as it is when
   * it cannot go on (its printer is down or paused, an entry fails, a gate is closed) or the time is up.
   */
  async deliverJob(
    id: string,
    limits: { milliseconds?: number; signal?: AbortSignal } = {},
  ): Promise<JobSummary> {
    const { store, journal } = this.parts;
    const startedAt = Date.now();
    const inTime = (): boolean =>
      !limits.signal?.aborted && Date.now() - startedAt < (limits.milliseconds ?? Infinity);
    this.only = id;
    this.begin();
    try {
      while (inTime()) {
        const entriesWork = await this.entries.runJob(id, store);
        const queues = await store.part(jobLabelsPart).queuesOf(id);
        const printers = queues.filter((queue) => queue !== ENTRY_QUEUE);
        if (printers.length === 0 && (!entriesWork || queues.length === 0)) break;
        for (const queue of printers) this.senderFor(queue);
        await this.review();
        const overview = await store.part(queuesPart).overview();
        if (printers.length > 0 && printers.every((queue) => this.isHopeless(queue, overview, startedAt)))
          break;
        await journal.until(id, LOOK_MILLISECONDS);
      }
    } finally {
      await this.end();
    }
    if (inTime()) await this.darkroom.finished();
    return this.jobs.get(id);
  }

  private isHopeless(queue: string, { printers }: Overview, startedAt: number): boolean {
    const sender = this.senders.get(queue);
    if (!sender || printers.some(({ name, paused }) => name === queue && paused)) return true;
    const { failover, failoverAfter } = sender.printer;
    const since = sender.desk?.trouble?.since;
    const own = sender.desk?.isWriting ? WRITE_PATIENCE_SECONDS : PATIENCE_SECONDS;
    const patience = own + (failover.length > 0 ? failoverAfter : 0);
    return since !== undefined && Date.now() - Math.max(since, startedAt) > patience * 1000;
  }

  private begin(): void {
    const { events } = this.parts;
    this.steward = new Steward(this.parts, this.only);
    const wake = (queues: string[]): void => queues.forEach((queue) => this.wake(queue));
    events.on('released', wake);
    this.stops.push(() => events.off('released', wake));
  }

  private async end(): Promise<void> {
    const { steward } = this;
    this.steward = undefined;
    for (const stop of this.stops.splice(0)) stop();
    for (const queue of this.senders.keys()) this.dismiss(queue);
    await Promise.all([this.round, steward?.finished(), ...this.leaving.values()]);
  }

  private wake(queue: string): void {
    if (queue === ENTRY_QUEUE) this.entries.wake();
    else if (this.only) this.senders.get(queue)?.wake();
    else if (this.parts.workspace.printers.isUsable) this.senderFor(queue)?.wake();
  }

  /** Undefined where printers.json has no printer of that name, or its last sender is still stopping. */
  private senderFor(queue: string): Sender | undefined {
    let sender = this.senders.get(queue);
    if (!this.steward || this.leaving.has(queue)) return undefined;
    if (queue.startsWith(FILE_QUEUE)) sender ??= this.hire(fileAsPrinter(queue));
    else {
      const printer = this.parts.workspace.printers.lookUp(queue);
      if (printer?.name !== queue) return undefined;
      (sender ??= this.hire(printer)).update(printer);
    }
    return sender;
  }

  private hire(printer: Printer): Sender {
    const sender = new Sender(this.parts, this.darkroom, printer, this.only);
    this.senders.set(printer.name, sender);
    return sender;
  }

  private dismiss(queue: string, forGood = false): void {
    const leaving = this.senders.get(queue)!.stop(forGood);
    this.senders.delete(queue);
    this.leaving.set(
      queue,
      leaving.then(() => void this.leaving.delete(queue)),
    );
  }

  /** Wakes are only hints, so each round also finds the work that none announced. */
  private async makeRound(steward: Steward): Promise<void> {
    const registry = this.parts.workspace.printers;
    if (!this.only) for (const { name } of registry.list()) this.senderFor(name);
    const overview = await this.parts.store.part(queuesPart).overview();
    const busy = new Set(overview.backlogs.map(({ printer }) => printer));
    for (const queue of this.senders.keys()) {
      const wanted = queue.startsWith(FILE_QUEUE) ? busy.has(queue) : registry.lookUp(queue)?.name === queue;
      if (!wanted) this.dismiss(queue, true);
    }
    this.printers.review(overview);
    for (const backlog of overview.backlogs) {
      const queue = backlog.printer;
      const renamed = registry.lookUp(queue);
      const paused = overview.printers.some((row) => row.name === queue && row.paused);
      if (renamed && renamed.name !== queue) await steward.follow(queue, renamed);
      else if (!paused && (backlog.queued > 0 || !this.senders.has(queue))) this.wake(queue);
      const desk = this.senders.get(queue)?.desk;
      if (desk) await steward.tend(desk, backlog, overview);
    }
  }
}
