// Finds the messages in a stream of bytes, wherever its packets were cut.
import { LabelwireError } from '../../base/errors.js';
import { delimiterBytes } from './device-text.js';
import { xmlRootFinder } from './xml-root.js';

/** The message is `start` to `end`, and the next begins at `next`. With no `end`, the bytes are only dropped. */
export interface Cut {
  start?: number;
  end?: number;
  next: number;
}

/** Is given the bytes since the last cut, of which it has seen the first `seen` before. */
export type Cutter = (bytes: Buffer, seen: number) => Cut | undefined;

export interface Framing {
  /** One for each connection, as it may keep state. */
  cutter(): Cutter;
  /** What is left when the sender closes is a message, and not the remains of one. */
  endsAtClose?: boolean;
  /** A message also ends after this many milliseconds of silence. */
  silence?: number;
  /** White space alone is a message too. */
  binary?: boolean;
}

export interface FramingSettings {
  framing: 'auto' | 'close' | 'delimiter' | 'length' | 'idle';
  delimiter?: string;
  length?: number;
  silence: number;
}

const CR = 0x0d;
const LF = 0x0a;
const never: Cutter = () => undefined;

const atLineEnd: Cutter = (bytes, seen) => {
  for (let at = seen; at < bytes.length; at++) {
    if (bytes[at] === CR || bytes[at] === LF) return { end: at, next: at + 1 };
  }
  return undefined;
};

function atDelimiter(delimiter: Buffer): Cutter {
  const isLineFeed = delimiter.equals(Buffer.of(LF));
  return (bytes, seen) => {
    const at = bytes.indexOf(delimiter, Math.max(0, seen - delimiter.length + 1));
    if (at < 0) return undefined;
    return { end: isLineFeed && bytes[at - 1] === CR ? at - 1 : at, next: at + delimiter.length };
  };
}

export function framingOf({ framing, delimiter, length, silence }: FramingSettings): Framing {
  switch (framing) {
    case 'auto':
      return { cutter: xmlRootFinder, endsAtClose: true };
    case 'close':
      return { cutter: () => never, endsAtClose: true };
    case 'idle':
      return { cutter: () => never, endsAtClose: true, silence };
    case 'delimiter': {
      const cutter = delimiter === undefined ? atLineEnd : atDelimiter(delimiterBytes(delimiter));
      return { cutter: () => cutter };
    }
    case 'length':
      if (!length || length < 1) throw new LabelwireError('setting-invalid', 'Set the length of a message.');
      return {
        cutter: () => (bytes) => (bytes.length < length ? undefined : { end: length, next: length }),
        binary: true,
      };
  }
}

/** Keeps the bytes of one stream until they make a message. */
export class Frames {
  private store = Buffer.alloc(0);
  private from = 0;
  private to = 0;
  private cut: Cutter;

  constructor(private readonly framing: Framing) {
    this.cut = framing.cutter();
  }

  /** The bytes that belong to no message yet. */
  get size(): number {
    return this.to - this.from;
  }

  /** Whether a message has begun. */
  get isMidway(): boolean {
    return this.isMessage(this.store.subarray(this.from, this.to));
  }

  push(piece: Buffer): Buffer[] {
    const messages: Buffer[] = [];
    let seen = this.size;
    this.append(piece);
    while (this.size > 0) {
      const bytes = this.store.subarray(this.from, this.to);
      const cut = this.cut(bytes, seen);
      if (!cut) break;
      const message = bytes.subarray(cut.start ?? 0, cut.end ?? 0);
      if (this.isMessage(message)) messages.push(Buffer.from(message));
      this.from += cut.next;
      seen = 0;
    }
    if (this.size === 0) this.empty();
    return messages;
  }

  /** Gives what is left, if it is anything, and starts afresh. */
  takeRest(): Buffer | undefined {
    const rest = this.store.subarray(this.from, this.to);
    this.empty();
    this.cut = this.framing.cutter();
    return this.isMessage(rest) ? Buffer.from(rest) : undefined;
  }

  private isMessage(bytes: Buffer): boolean {
    if (this.framing.binary) return bytes.length > 0;
    return bytes.some((byte) => byte > 0x20);
  }

  private empty(): void {
    this.store = Buffer.alloc(0);
    this.from = this.to = 0;
  }

  /** Doubling keeps a message that comes a byte at a time from being copied over and over. */
  private append(piece: Buffer): void {
    if (this.to + piece.length > this.store.length) {
      const larger = Buffer.allocUnsafe(this.size * 2 + piece.length);
      this.to = this.store.copy(larger, 0, this.from, this.to);
      this.from = 0;
      this.store = larger;
    }
    this.to += piece.copy(this.store, this.to);
  }
}
