import { deferred, within, type Deferred } from '../base/async.js';
import { LabelwireError } from '../base/errors.js';
import type { Engine } from '../render/engine.js';
import { Accepted } from './accepted.js';
import type { Events } from './events.js';
import { mayRunAgain, type Input } from './input.js';
import { Job, newJobId } from './job.js';
import { Lane, type Runner } from './lane.js';
import type { Press } from './output.js';
import type { Ownership } from './ownership.js';
import type { Store } from './store/part.js';
import journalPart from './store/parts/journal.js';
import { announceEnd, isLarge, StoredLedger } from './stored-ledger.js';
import type { JobSummary } from './summary.js';

/** Where input enters. Jobs of one lane keep their order. */
export interface Entrance {
  lane: string;
  /** What lists show as the job's trigger. */
  trigger: string;
}

export interface Receipt {
  id: string;
  /** The input has come before, and this is the job that it started then. */
  repeat: boolean;
  sameBody: boolean;
  /** The job once its labels are queued or it has failed. Rejects where that could not be stored. */
  outcome(): Promise<JobSummary>;
}

const LOOK_AGAIN_MILLISECONDS = 1000;

/** Takes input in, keeps it, and runs each job through its flow in its turn. */
export class Journal {
  private readonly lanes = new Map<string, Lane>();
  private readonly accepted = new Map<string, Accepted>();
  private readonly followers = new Map<string, Job>();
  private readonly watchers = new Map<string, Set<(job: JobSummary) => void>>();
  private arrivals = 0;
  private pauses = 0;
  private flowsIdle?: Deferred<void>;

  constructor(
    private readonly store: Store,
    private readonly ownership: Ownership,
    private readonly events: Events,
    private readonly pressFor: (engine?: Engine) => Press,
  ) {
    events.on('job', (job) => this.watchers.get(job.id)?.forEach((watcher) => watcher(job)));
  }

  /** Resolves once the input is on disk. The flow does not wait for that, unless it is large or may be a repeat. */
  async accept({ lane, trigger }: Entrance, input: Input): Promise<Receipt> {
    const accepted = this.enqueue(newJobId(), lane, trigger, input, false);
    const repeat = await accepted.ledger.kept!.catch((error: unknown) => {
      if (!accepted.job) accepted.withdraw();
      throw error;
    });
    if (repeat) {
      accepted.withdraw();
      const earlier = this.accepted.get(repeat.id);
      await earlier?.ledger.kept;
      return {
        ...repeat,
        repeat: true,
        outcome: () => (earlier ? this.outcomeOf(earlier) : this.outcomeElsewhere(repeat.id)),
      };
    }
    accepted.admitted = true;
    this.lane(lane).advance();
    return { id: accepted.stored.id, repeat: false, sameBody: true, outcome: () => this.outcomeOf(accepted) };
  }

  /** A job outside any lane, which is recorded only once it does something. The caller finishes or fails it. */
  follow(trigger: string, parentId: string, given: Input): Job {
    const parent = this.running(parentId);
    const input = {
      ...given,
      parent: parentId,
      reply: parent?.input.reply,
      hostname: parent?.input.hostname,
      printers: parent?.input.printers,
    };
    const id = newJobId();
    const ledger = new StoredLedger(this.ownership.membership, this.events, { id, lane: '', trigger, input });
    const job = new Job({ id, trigger, input, press: this.pressFor(), ledger });
    this.followers.set(id, job);
    parent?.followers.push(job.ended);
    void job.ended.then(() => this.followers.delete(id));
    return job;
  }

  /** Gives a lane its flow, until the returned function is called. */
  attach(name: string, runner: Runner): () => void {
    const lane = this.lane(name);
    lane.runner = runner;
    lane.advance();
    return () => {
      if (lane.runner !== runner) return;
      lane.runner = undefined;
      if (lane.isEmpty && lane.running === 0) this.lanes.delete(name);
    };
  }

  hasRunner(lane: string): boolean {
    return this.lanes.get(lane)?.runner !== undefined;
  }

  /** Input is still taken and kept, but no flow starts until the returned function is called. */
  pause(): () => void {
    this.pauses++;
    return () => {
      if (--this.pauses > 0) return;
      for (const lane of this.lanes.values()) lane.advance();
    };
  }

  /** After a deploy: a waiting job whose flow is gone stays kept if it was acknowledged, and fails otherwise. */
  reviewWaiting(): void {
    const stranded = new Set<string>();
    for (const accepted of this.accepted.values()) {
      const { lane, trigger, input } = accepted.stored;
      if (accepted.job || this.hasRunner(lane)) continue;
      if (mayRunAgain(input)) stranded.add(trigger);
      else
        accepted.fail(
          new LabelwireError('interrupted', `A deploy removed ${trigger} before the job could run.`),
        );
    }
    for (const trigger of stranded) {
      const message = `Jobs are waiting for the trigger ${trigger}, which is not deployed. Deploy it, or cancel them.`;
      this.events.record({ type: 'jobs-stranded', level: 'warning', message, trigger });
    }
  }

  /** Resolves when no job is in a flow. */
  async flowsFinished(): Promise<void> {
    while ([...this.lanes.values()].some((lane) => lane.running > 0))
      await (this.flowsIdle ??= deferred()).promise;
    await Promise.all([...this.followers.values()].map((job) => job.ended));
  }

  /** Resolves when each job that can run has been released or has failed. */
  async drained(): Promise<void> {
    for (;;) {
      const open = [...this.accepted.values()].filter(
        ({ job, stored }) => job || (!this.pauses && this.hasRunner(stored.lane)),
      );
      const endings = [...open, ...this.followers.values()].map(({ ended }) => ended);
      if (endings.length === 0) return;
      await Promise.all(endings);
    }
  }

  /** For a workspace with one server. Call it once, before any input is taken. */
  async recover(): Promise<void> {
    await this.findOrphans();
    await this.adopt();
  }

  /** Applies the crash rule to the jobs of servers that have gone, and gives their lanes. */
  async findOrphans(): Promise<string[]> {
    const journal = this.store.part(journalPart);
    const lanes = await journal.orphanedLanes();
    if (lanes.length > 0) for (const job of await journal.recover()) announceEnd(this.events, job, false);
    return lanes;
  }

  /** Takes over the jobs that are to run again: all, or those of a lane, if its flow is deployed here. */
  async adopt(only?: string): Promise<void> {
    if (only !== undefined && (this.pauses > 0 || !this.hasRunner(only))) return;
    const { membership } = this.ownership;
    const inputs = await membership.store.part(journalPart).adopt(membership.id, only);
    if (membership !== this.ownership.membership) return;
    for (const { id, lane, trigger, details } of inputs) {
      this.enqueue(id, lane, trigger, { ...details, data: Buffer.alloc(0), acknowledged: true }, true);
    }
  }

  /** For when the database has gone: the jobs in hand are no longer this server's, and follow the crash rule. */
  abandon(error: LabelwireError): void {
    const resume = this.pause();
    for (const open of [...this.accepted.values(), ...this.followers.values()]) open.fail(error);
    resume();
  }

  running(id: string): Job | undefined {
    return this.accepted.get(id)?.job ?? this.followers.get(id);
  }

  /** Ends a job whose labels are not yet released, and resolves when that is stored. False: there is none. */
  async abort(id: string, error: LabelwireError): Promise<boolean> {
    const open = this.accepted.get(id) ?? this.followers.get(id);
    open?.fail(error);
    await open?.ended;
    return open !== undefined;
  }

  /** Waits for the job's flow to end, if it is still running. */
  async hasFailed(id: string): Promise<boolean> {
    const open = this.accepted.get(id) ?? this.followers.get(id);
    if (open) return (await open.ended).error !== undefined;
    return (await this.summary(id))?.state === 'failed';
  }

  summary(id: string): Promise<JobSummary | undefined> {
    return this.store.part(journalPart).summary(id);
  }

  /** The job once `reached` holds for it, or as it is when the time is up. */
  async until(
    id: string,
    milliseconds: number,
    reached = (job: JobSummary) => job.finishedAt !== null,
  ): Promise<JobSummary> {
    const found = deferred<JobSummary>();
    const watcher = (job: JobSummary): void => void (reached(job) && found.resolve(job));
    const watchers = this.watchers.get(id) ?? new Set();
    this.watchers.set(id, watchers.add(watcher));
    try {
      watcher(await this.require(id));
      // What another server says can be lost on the way.
      const longestWait = this.ownership.shared ? LOOK_AGAIN_MILLISECONDS : Infinity;
      for (const end = performance.now() + milliseconds; ;) {
        const wait = Math.min(longestWait, end - performance.now());
        const job = (await within(wait, found.promise)) ?? (await this.require(id));
        if (reached(job) || wait < longestWait || longestWait === Infinity) return job;
      }
    } finally {
      watchers.delete(watcher);
      if (watchers.size === 0) this.watchers.delete(id);
    }
  }

  private async require(id: string): Promise<JobSummary> {
    const job = await this.summary(id);
    if (job) return job;
    throw new LabelwireError('job-not-found', `There is no job ${id}.`);
  }

  private outcomeElsewhere(id: string): Promise<JobSummary> {
    return this.until(id, Infinity, ({ state }) => state !== 'running');
  }

  private async outcomeOf(accepted: Accepted): Promise<JobSummary> {
    const { summary, error } = await accepted.ended;
    if (accepted.job?.followers.length) await Promise.all(accepted.job.followers);
    if (summary) return summary;
    throw new LabelwireError('store-unavailable', error?.message ?? 'The job could not be stored.');
  }

  private enqueue(id: string, laneName: string, trigger: string, input: Input, again: boolean): Accepted {
    const lane = this.lane(laneName);
    const arrival = ++this.arrivals;
    const stored = { id, lane: laneName, trigger, input, turn: lane.takeTurn(arrival) };
    const ledger = new StoredLedger(this.ownership.membership, this.events, stored);
    const accepted = new Accepted(stored, arrival, ledger, lane, this.pressFor, again);
    if (again) ledger.kept = Promise.resolve(undefined);
    else ledger.record();
    accepted.admitted = again || (input.identity === undefined && !isLarge(input));
    this.accepted.set(id, accepted);
    void accepted.ended.then(() => this.accepted.get(id) === accepted && this.accepted.delete(id));
    lane.add(accepted);
    return accepted;
  }

  private lane(name: string): Lane {
    let lane = this.lanes.get(name);
    if (!lane) {
      const onFlowFinished = (): void => {
        this.flowsIdle?.resolve();
        this.flowsIdle = undefined;
      };
      this.lanes.set(name, (lane = new Lane(() => this.pauses > 0, onFlowFinished)));
    }
    return lane;
  }
}
