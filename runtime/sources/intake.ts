import type { MaybePromise } from '../base/async.js';
import type { Input } from '../jobs/input.js';
import type { Receipt } from '../jobs/journal.js';

/** A trigger, as its source sees it. */
export interface Intake {
  /** The trigger's name. */
  readonly name: string;
  /** Resolves once the input is on disk. Acknowledge nothing before that. */
  accept(input: Input): Promise<Receipt>;
  /** The source cannot go on. It is closed, and started again a little later. */
  fault(error: unknown): void;
}

/** A source that is taking input. */
export interface Listener {
  close(): MaybePromise;
}
