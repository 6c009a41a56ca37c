import type { Values } from '../base/variables.js';

/** Input that comes again with the same identity is not printed again. */
export interface Identity {
  /** Where keys are unique: a folder, a mailbox, a table and column. Never a node's id, for a trigger. */
  source: string;
  key: string;
}

/** What the journal keeps beside the bytes. */
export interface InputDetails {
  /** What errors and lists call it, such as `orders.csv`. */
  name?: string;
  contentType?: string;
  charset?: string;
  variables?: Values;
  /** The sender's address. */
  hostname?: string;
  /** From a login. */
  userName?: string;
  /** The only printers that this login may print on. */
  printers?: string[];
  /** The file that set the trigger off, with its folder. */
  filePath?: string;
  parent?: string;
  /** From a Catch node: its own errors start no further job. */
  caught?: boolean;
  /** For a retry: the first label to print, from 1. */
  startAt?: number;
}

export interface Reply {
  body: string | Uint8Array;
  status?: number;
  contentType?: string;
}

/** One trigger event. */
export interface Input extends InputDetails {
  data: Buffer;
  identity?: Identity;
  /** The sender is told as soon as it is on disk, so it must run again after a crash even with no identity. */
  acknowledged?: boolean;
  /** Never run again after a crash, identity or not. */
  once?: boolean;
  /** Answers the sender, while it waits. Not stored. */
  reply?: (reply: Reply) => void;
  /** Anything that the runner needs of the event itself. Not stored. */
  live?: unknown;
}

export function detailsOf(input: Input): InputDetails {
  const { name, contentType, charset, variables, hostname, userName, printers } = input;
  const { filePath, parent, caught, startAt } = input;
  return {
    name,
    contentType,
    charset,
    variables,
    hostname,
    userName,
    printers,
    filePath,
    parent,
    caught,
    startAt,
  };
}

export function mayRunAgain(input: Input): boolean {
  return !input.once && (input.acknowledged === true || input.identity !== undefined);
}
