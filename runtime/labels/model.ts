import type { MaybePromise } from '../base/async.js';
import type { Folders } from '../base/folders.js';
import type { Limits } from '../base/limits.js';
import type { Lookup, Values } from '../base/variables.js';
import type { VariableSettings } from './variables-schema.js';

/** The workspace's settings that labels depend on. They can change while a label is open. */
export interface LabelContext {
  limits: Limits;
  folders: Folders;
  timeZone?: string;
  locale?: string;
}

/** A label file as it was at one moment. With its rows and assets, it is all that rendering needs. */
export interface LabelVersion {
  name: string;
  /** `label` for a label file, `zpl` for a `NAME.zpl` template, `raw` for a finished label in an asset. */
  kind: 'label' | 'zpl' | 'raw';
  source: string;
  hash: string;
}

/** A file that a label draws on, such as a picture. The spool keeps it once, by hash. */
export interface Asset {
  /** How the label refers to it: a picture's path, after variables are filled in. */
  reference: string;
  hash: string;
  bytes: Uint8Array;
}

/** One distinct label with every value resolved, printed `copies` times in a row. */
export interface Row {
  /** In the order of the label's `names`. */
  values: string[];
  copies: number;
  assets?: readonly Asset[];
}

export type Quantity = number | 'VARIABLE' | 'UNLIMITED';

/** A counter made by JOB's `SET name = value, step, repeat`. It outlives one print. */
export interface Stepping {
  step: number;
  repeat: number;
  /** How many labels it has numbered so far. Expanding a run adds to this. */
  used: number;
}

/** What one print asks of a label. */
export interface Run {
  /** The data that was given. */
  values: Lookup;
  /** Internal variables, for names that neither the data nor the label gives a value. */
  internal: Lookup;
  quantity: Quantity;
  copies: number;
  sets: number;
  /** By folded variable name. */
  stepping?: ReadonlyMap<string, Stepping>;
  /** Another data source or table for this run only. */
  dataSource?: { database?: string; table?: string };
  /** NiceWatch's habit: UNLIMITED with no data source prints this many. */
  unlimitedWithoutSource?: number;
}

/** Stored counters. A preview's gives the numbers that would come next, and uses none up. */
export interface Counters {
  /** The next `count` values of the named counter, formatted. They are on disk before they are given. */
  take(name: string, count: number): Promise<string[]>;
  /** The same as an unbroken series, read by position, so that a million numbers take no room. */
  series(name: string, count: number): MaybePromise<(position: number) => string>;
  /** The next value, or the one that this key was given before. */
  takeFor(name: string, key: string): Promise<string>;
}

export interface Label {
  readonly version: LabelVersion;
  /** The printer that the file names, if any. */
  readonly printer?: string;
  /** Every variable that the label declares or refers to: the order of a row's values. */
  readonly names: readonly string[];
  /** The names that the data must give, having no default, formula, counter or data source. */
  readonly required: readonly string[];
  /** What the file says of each of `names`. */
  readonly variables: Readonly<Record<string, VariableSettings>>;
  /** The `sample` values, for previews and checks. */
  readonly samples: Values;
  readonly hasDataSource: boolean;
  has(variable: string): boolean;
  /** Drops what is cached of its data source. */
  refresh(): void;
  /**
   * Resolves and checks the values of each label of the run, and passes the rows on in print order.
   * It awaits a promise that `emit` returns, and is synchronous where nothing makes it wait.
   */
  expand(run: Run, counters: Counters, emit: (row: Row) => MaybePromise): MaybePromise;
}
