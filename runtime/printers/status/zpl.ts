import { reasonsOf, type Dialect } from './dialect.js';

const STX = '\x02';
const ETX = '\x03';

export const zpl: Dialect = {
  query: '~HS',
  clear: '~JX',

  // The third frame holds the printer's password, and is not read.
  read(received) {
    const frames = received
      .split(STX)
      .filter((frame, i) => i > 0 && frame.includes(ETX))
      .map((frame) => frame.slice(0, frame.indexOf(ETX)).split(',').map(Number));
    const start = frames.findIndex((fields) => fields.length >= 12);
    const [first, second, third] = start < 0 ? [] : frames.slice(start);
    if (!first || !second || !third) return undefined;
    const waiting = first[4] || 0;
    return {
      reasons: reasonsOf([
        [first[1], 'media-empty'],
        [second[2], 'cover-open'],
        [second[3], 'marker-supply-empty'],
        [first[10], 'fuser-under-temp'],
        [first[11], 'fuser-over-temp'],
        [first[2], 'paused'],
      ]),
      waiting,
      busy: Boolean(waiting || first[5] || second[8]),
    };
  },

  counter: {
    query: '! U1 getvar "odometer.total_label_count"\r\n',
    read(received) {
      const answer = /"([^"]*)"/.exec(received)?.[1];
      if (answer === undefined) return undefined;
      return /^\d+$/.test(answer) ? { value: Number(answer) } : {};
    },
  },
};
