import { reasonsOf, type Dialect } from './dialect.js';

export const tspl: Dialect = {
  query: '\x1b!?',
  read(received) {
    if (received === '') return undefined;
    const bits = received.charCodeAt(0);
    return {
      reasons: reasonsOf([
        [bits & 0x04, 'media-empty'],
        [bits & 0x01, 'cover-open'],
        [bits & 0x40, 'cover-open'],
        [bits & 0x02, 'media-jam'],
        [bits & 0x08, 'marker-supply-empty'],
        [bits & 0x80, 'other'],
        [bits & 0x10, 'paused'],
      ]),
      busy: (bits & 0x20) !== 0,
    };
  },
};
