import { LabelwireError } from '../../base/errors.js';
import type { Page } from '../marks.js';
import type { PrintSettings, Rendered, Target } from '../task.js';

/** What stays the same for all pages of a chunk. */
export interface Setup {
  /** The label's name. */
  title: string;
  target: Target;
  settings: PrintSettings;
  endless: boolean;
}

/** One page, printed several times in a row. */
export interface Impression {
  page: Page;
  times: number;
  /** The physical labels in all of them. */
  labels: number;
  /** Undefined where the print says nothing of cutting. */
  cut: 'each' | 'last' | 'none' | undefined;
}

export interface Writer {
  write(impression: Impression): void;
  finish(): Rendered;
}

/** The default export of each file that is named for a language. */
export type WriterFactory = (setup: Setup) => Writer;

/** A setting, once it is known to be a number that the language takes. */
export function settingIn(
  language: string,
  name: string,
  value: number,
  least: number,
  most: number,
): number {
  if (typeof value === 'number' && value >= least && value <= most) return value;
  throw new LabelwireError(
    'setting-invalid',
    `The ${name} is ${value}, and ${language} takes ${least} to ${most}.`,
  );
}

export function refuseTag({ tag }: Page, { title, target }: Setup): void {
  if (tag === undefined) return;
  throw new LabelwireError(
    'rfid-unsupported',
    `Label "${title}" writes an RFID tag, which ${target.language.toUpperCase()} cannot do. Print it on a ZPL printer.`,
  );
}
