import { deferred, type Deferred } from '../base/async.js';
import type { Engine } from '../render/engine.js';
import type { Job } from './job.js';
import type { Turn } from './stored-ledger.js';

/** A deployed flow, as jobs see it. */
export interface Runner {
  concurrency: number;
  engine?: Engine;
  /** Resolves when the flow has finished with the job. */
  run(job: Job): Promise<void>;
}

export interface Waiting {
  readonly arrival: number;
  /** False while the journal is being asked whether the input has come before. */
  admitted: boolean;
  /** Resolves when the flow has finished; the job may still be rendering. */
  start(runner: Runner): Promise<void>;
}

/** One trigger's jobs, in the order of their arrival. It outlives the trigger's node, so a deploy loses none. */
export class Lane {
  runner?: Runner;
  /** Jobs that are in the flow. */
  running = 0;
  readonly waiting: Waiting[] = [];
  /** Jobs not yet released or failed, oldest first, each with whoever waits for those before it. */
  private readonly unreleased = new Map<number, Deferred<void> | undefined>();

  constructor(
    private readonly isPaused: () => boolean,
    private readonly onFlowFinished: () => void,
  ) {}

  get isEmpty(): boolean {
    return this.unreleased.size === 0;
  }

  takeTurn(arrival: number): Turn {
    this.unreleased.set(arrival, undefined);
    const oldest = (): number | undefined => this.unreleased.keys().next().value;
    return {
      wait: () => {
        if (oldest() === arrival || !this.unreleased.has(arrival)) return undefined;
        const ready = this.unreleased.get(arrival) ?? deferred();
        this.unreleased.set(arrival, ready);
        return ready.promise;
      },
      pass: () => {
        this.unreleased.get(arrival)?.resolve();
        this.unreleased.delete(arrival);
        this.unreleased.get(oldest() ?? -1)?.resolve();
      },
    };
  }

  /** A job that runs again goes back to its old place. */
  add(job: Waiting): void {
    let place = this.waiting.length;
    while (place > 0 && this.waiting[place - 1]!.arrival > job.arrival) place--;
    this.waiting.splice(place, 0, job);
    this.advance();
  }

  remove(job: Waiting): boolean {
    const place = this.waiting.indexOf(job);
    if (place >= 0) this.waiting.splice(place, 1);
    this.advance();
    return place >= 0;
  }

  advance(): void {
    while (
      this.runner &&
      this.running < this.runner.concurrency &&
      this.waiting[0]?.admitted &&
      !this.isPaused()
    ) {
      this.running++;
      void this.waiting
        .shift()!
        .start(this.runner)
        .then(() => {
          this.running--;
          this.onFlowFinished();
          this.advance();
        });
    }
  }
}
