import type { LabelwireError } from '../base/errors.js';
import type { Limits } from '../base/limits.js';
import type { Values } from '../base/variables.js';

/** What a filter is given to read. */
export interface FilterInput {
  /** `msg.payload`: bytes from a trigger, or text or an object from another node. */
  data: unknown;
  /** The charset that the sender stated, if any. */
  charset?: string;
  /** Inside another filter: that record's `part`. */
  part?: unknown;
  /** What errors call the input, such as `orders.csv`. */
  name?: string;
  limits: Limits;
}

export interface DataRecord {
  fields: Values;
  /** Its place, for errors: `orders.csv line 41`. */
  where: string;
  /** Its part of the document, for a filter nested inside this one. */
  part?: unknown;
  /** Set where this record alone is unreadable, so that `onError: skip` can pass over it. */
  problem?: LabelwireError;
}

/** Reads lazily, so that a large file is never held as records. Each call starts from the first record. */
export type Records = () => Iterable<DataRecord>;
