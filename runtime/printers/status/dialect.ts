import type { Reading } from '../link.js';

/** How one printer language is asked for status. Answers are given as Latin-1 text. */
export interface Dialect {
  query: string;
  /** Undefined until `received` holds a whole answer. */
  read(received: string): Reading | undefined;
  counter?: { query: string; read(received: string): { value?: number } | undefined };
  /** Drops a format that is half received. */
  clear?: string;
}

/** The names whose flags are set. */
export function reasonsOf(flags: [isSet: unknown, reason: string][]): string[] {
  return [...new Set(flags.filter(([isSet]) => isSet).map(([, reason]) => reason))];
}
