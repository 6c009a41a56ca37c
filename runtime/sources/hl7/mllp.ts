// MLLP: each HL7 message stands between 0x0B and 0x1C 0x0D.
import type { Cutter, Framing } from '../stream/framing.js';

const START = 0x0b;
const END = 0x1c;
const RETURN = 0x0d;

export function mllpFrame(message: Uint8Array): Buffer {
  return Buffer.concat([Buffer.of(START), message, Buffer.of(END, RETURN)]);
}

/** The return after a frame is dropped as any stray byte is, so a sender that leaves it out is understood. */
const cutFrame: Cutter = (bytes, seen) => {
  if (bytes[0] !== START) return { next: bytes.includes(START) ? bytes.indexOf(START) : bytes.length };
  const end = bytes.indexOf(END, seen);
  // A sender that gave up halfway starts its frame again.
  return end < 0 ? undefined : { start: bytes.lastIndexOf(START, end) + 1, end, next: end + 1 };
};

/** For `new Frames(MLLP)`. */
export const MLLP: Framing = { cutter: () => cutFrame };
