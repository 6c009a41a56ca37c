import { ignore, within, type MaybePromise } from '../../base/async.js';
import { messageOf } from '../../base/errors.js';
import type { Store } from '../store/part.js';
import entriesPart, { type StoredEntry } from '../store/parts/entries.js';
import { announce, sleep, type Parts } from './parts.js';

/** Throws to be tried again. It can also run a second time after a crash, so it should bear that. */
export type EntryHandler<Data = never> = (
  data: Data,
  about: Pick<StoredEntry, 'job' | 'first'>,
) => MaybePromise<unknown>;

const RETRY_MILLISECONDS = { first: 500, last: 30_000 };
/** A handler that takes longer goes on by itself, and holds up no other job's entries. */
const TURN_MILLISECONDS = 2000;
const STOP_MILLISECONDS = 5000;

/** Runs what is to happen once labels are out, in each job's order, on one server at a time. */
export class EntryRunner {
  private readonly handlers = new Map<string, EntryHandler>();
  private readonly running = new Map<string, Promise<void>>();
  private readonly retries = new Map<string, { failures: number; at: number }>();
  private readonly stopping = new AbortController();
  private serving?: Promise<void>;
  private bell = new AbortController();

  constructor(private readonly parts: Parts) {}

  /** Gives the function that removes the handler. Entries wait while their kind has none. */
  handle<Data>(kind: string, handler: EntryHandler<Data>): () => void {
    this.handlers.set(kind, handler);
    for (const retry of this.retries.values()) retry.at = 0;
    this.wake();
    return () => void (this.handlers.get(kind) === handler && this.handlers.delete(kind));
  }

  /** Each job's first closed gate: an entry of the kind `gate` holds back the labels after it. */
  gates(): Promise<StoredEntry[]> {
    return this.parts.store.part(entriesPart).gates();
  }

  /** False where the job has no closed gate. */
  async openGate(job: string): Promise<boolean> {
    const effects = await this.parts.store.part(entriesPart).openGate(job);
    if (effects) announce(this.parts, effects);
    return effects !== undefined;
  }

  start(): void {
    this.serving ??= this.serve();
  }

  wake(): void {
    this.bell.abort();
  }

  async stop(): Promise<void> {
    this.stopping.abort();
    this.wake();
    await within(STOP_MILLISECONDS, Promise.all([this.serving, ...this.running.values()]));
  }

  /** Runs a job's entries that are due. False where one of them failed. */
  async runJob(job: string, store: Store, lost?: AbortSignal): Promise<boolean> {
    const entries = store.part(entriesPart);
    for (let due = await entries.due(job); due.length > 0; due = await entries.due(job)) {
      for (const entry of due) {
        if (this.stopping.signal.aborted || lost?.aborted || !(await this.attempt(entry, store)))
          return false;
        const effects = await this.recordDone(entry, store, lost);
        if (!effects) return true;
      }
    }
    return true;
  }

  /** Tried until it is stored, or the handler would run again. False where the job was cancelled. */
  private async recordDone({ id, job }: StoredEntry, store: Store, lost?: AbortSignal): Promise<boolean> {
    for (;;) {
      try {
        const effects = await store.part(entriesPart).finish(id, job);
        if (effects) announce(this.parts, effects);
        return effects !== undefined;
      } catch (error) {
        if (this.stopping.signal.aborted || lost?.aborted) throw error;
        await sleep(RETRY_MILLISECONDS.first, this.stopping.signal);
      }
    }
  }

  private async attempt(
    { kind, data, description, job, first }: StoredEntry,
    store: Store,
  ): Promise<boolean> {
    try {
      const handler = this.handlers.get(kind);
      if (!handler) throw new Error(`Nothing that is deployed can do "${kind}".`);
      await handler(data as never, { job, first });
      this.retries.delete(job);
      return true;
    } catch (error) {
      const failures = (this.retries.get(job)?.failures ?? 0) + 1;
      const pause = Math.min(RETRY_MILLISECONDS.last, RETRY_MILLISECONDS.first * 2 ** (failures - 1));
      this.retries.set(job, { failures, at: Date.now() + pause });
      // A handler may only be a moment late, at start or in a deploy.
      if (failures === (this.handlers.has(kind) ? 1 : 5)) {
        const message = `After the labels, this failed and is tried again: ${description}. ${messageOf(error)}`;
        announce(this.parts, await store.part(entriesPart).warn(job, message));
        this.parts.events.record({ type: 'entry-failed', level: 'warning', message, job });
      }
      return false;
    }
  }

  private async serve(): Promise<void> {
    const { signal } = this.stopping;
    while (!signal.aborted) {
      try {
        const claim = await this.parts.ownership.claim('entries', signal);
        await this.work(claim.store, claim.lost).finally(() => claim.release());
      } catch {
        await sleep(RETRY_MILLISECONDS.first, signal);
      }
    }
  }

  private async work(store: Store, lost: AbortSignal): Promise<void> {
    const ended = (): boolean => this.stopping.signal.aborted || lost.aborted;
    while (!ended()) {
      const { signal } = (this.bell = new AbortController());
      const jobs = new Set(await store.part(entriesPart).dueJobs());
      for (const job of this.retries.keys()) if (!jobs.has(job)) this.retries.delete(job);
      for (const job of jobs) {
        if (ended() || this.running.has(job) || (this.retries.get(job)?.at ?? 0) > Date.now()) continue;
        const running = this.runJob(job, store, lost)
          .then(ignore, ignore)
          .then(() => void this.running.delete(job));
        this.running.set(job, running);
        await within(TURN_MILLISECONDS, running);
      }
      await sleep(jobs.size > 0 ? RETRY_MILLISECONDS.first : RETRY_MILLISECONDS.last, signal);
    }
    await Promise.all(this.running.values());
  }
}
