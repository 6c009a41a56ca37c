import type { Dialect } from './dialect.js';

const REASONS: Record<string, string[]> = {
  '00': [],
  // A command was wrong, or an object did not fit. The printer goes on.
  '01': [],
  '02': [],
  '03': [],
  '07': ['media-empty'],
  '11': ['cover-open'],
  '12': ['paused'],
  '50': [],
  '81': ['cutter-jam'],
};

const PRINTING = '50';

export const epl: Dialect = {
  query: '\n^ee\n',
  read(received) {
    const code = /(?:^|\D)(\d\d)/.exec(received)?.[1];
    if (code === undefined) return undefined;
    return { reasons: REASONS[code] ?? ['other'], busy: code === PRINTING };
  },
};
