// What a transport gives to a sender. To add one, put a file in transports/ and its scheme in address.ts.
import { LabelwireError } from '../base/errors.js';
import type { Language, Rendered } from '../render/task.js';
import type { Printer } from './registry.js';

/** Units that follow each other in one job. */
export interface Parcel extends Rendered {
  chunk: number;
  /** Its labels among those of the chunk. */
  offset: number;
  count: number;
  job: string;
  /** How many of the job's labels come before it. */
  first: number;
  label: string;
  /** What the labels were first rendered in, which is what a file gets. */
  language: Language;
  tray?: string;
  /** The name that a command file gave the print. */
  jobName?: string;
  /** For output to a file: it begins the file anew. */
  replaces?: boolean;
}

/** What a printer says of itself. */
export interface Reading {
  /** Why it does not print. Empty where it does. */
  reasons: string[];
  /** Whether it has anything left to print. */
  busy: boolean;
  /** It would not take more now. */
  full?: boolean;
  /** The units that it has not begun, where it tells. */
  waiting?: number;
  /** How many labels it has printed in its life, where it tells. */
  counter?: number;
  /** For a printer that reports on each unit: how those ended that have since the last reading, in order. */
  ended?: ('printed' | 'sent' | 'cancelled' | 'failed')[];
}

/** One connection to a printer. */
export interface Link {
  /** False once nothing more can be written. */
  readonly usable: boolean;
  /** Each write is one job of the printer's own, and carries this many units at most. */
  readonly most?: number;
  /** What it has taken is safe with it, also when the connection is lost. */
  readonly spools?: boolean;
  /** It has asked for status without waiting, and an answer may still come. */
  readonly listening?: boolean;
  /**
   * Gives what is now known of the labels: `written` says nothing yet, and the next reading is the proof.
   * Any error but the two below leaves their fate unknown.
   */
  write(parcels: Parcel[]): Promise<'written' | 'taken' | 'printed'>;
  /** How many milliseconds that many bytes may well take, where the line or the printer is slow by nature. */
  timeFor?(bytes: number): number;
  /** Present where the printer reports. Undefined is silence; it rejects when the connection is lost. */
  look?(wanted?: { counter: boolean }): Promise<Reading | undefined>;
  /** Makes the printer forget a format that was cut off. */
  clear?(): void;
  /** Resolves once the printer is free for the next connection. */
  close(): Promise<void>;
}

/** The printer certainly got none of it. The labels are tried again. */
export class NotTaken extends Error {}

/** Not taken, and no fault: the printer is at another job. */
export class Busy extends NotTaken {}

/** The printer will never take it. The labels fail. */
export class Refused extends LabelwireError {
  constructor(message: string) {
    super('printer-refused', message);
  }
}

/** What has been learnt of a printer, from one connection to the next. */
export interface Memory {
  answers?: boolean;
  hasCounter?: boolean;
  askedAt?: number;
}

export interface LinkContext {
  printer: Printer;
  /** The workspace. */
  folder: string;
  memory: Memory;
  /** Aborts when the connection must be cut at once. */
  signal: AbortSignal;
  /** Saves a picture of each label in a folder. */
  savePictures(parcels: Parcel[], folder: string): Promise<void>;
}

export type Transport = (context: LinkContext) => Promise<Link>;

// Even of a module that is loaded, an import costs more than a connection.
const transports = new Map<string, Promise<{ default: Transport }>>();

export async function openLink(context: LinkContext): Promise<Link> {
  const { scheme } = context.printer;
  if (!transports.has(scheme)) transports.set(scheme, import(`./transports/${scheme}.js`));
  return (await transports.get(scheme)!).default(context);
}

export function joinBytes(parcels: Parcel[]): Uint8Array {
  return parcels.length === 1 ? parcels[0]!.bytes : Buffer.concat(parcels.map(({ bytes }) => bytes));
}

/** In these languages each unit is a file of its own, and cannot be joined to the next. */
export function isDocument(language: Language): boolean {
  return language === 'pdf' || language === 'png';
}
