// The serial actions, and a script's ComPort, on the ports that they share with the serial trigger.
import { setTimeout as sleep } from 'node:timers/promises';
import { deferred, ignore } from '../base/async.js';
import { LabelwireError, quote } from '../base/errors.js';
import { takePort } from '../sources/serial/pool.js';
import type { SharedPort, Talk } from '../sources/serial/port.js';

interface PortUser {
  foreignConfig(id: string): object;
  onClose(close: () => void): void;
}

const ports = new WeakMap<PortUser, SharedPort>();

/** The node keeps the port until it is stopped. */
export function portOf(node: PortUser, configId: string): SharedPort {
  if (!ports.has(node)) {
    const { port, release } = takePort(node.foreignConfig(configId));
    node.onClose(release);
    ports.set(node, port);
  }
  return ports.get(node)!;
}

/** Has the port alone until `end`, with nothing left in it from before. */
export function holdPort(port: SharedPort): { talk: Promise<Talk>; end(): void } {
  const [begun, ended] = [deferred<Talk>(), deferred()];
  port
    .converse((talk) => {
      talk.clear();
      begun.resolve(talk);
      return ended.promise;
    })
    .catch(begun.reject);
  begun.promise.catch(ignore);
  return { talk: begun.promise, end: ended.resolve };
}

export interface Reading {
  init?: Buffer;
  /** Milliseconds, as is `silence`. */
  wait: number;
  silence: number;
  timeoutSeconds: number;
  keepEarlier: boolean;
  start?: Buffer;
  stop?: Buffer;
  /** From 1, both included. */
  from?: number;
  to?: number;
}

const MOST_BYTES = 1024 * 1024;

/** The wanted part, once it is all there. Where nothing marks its end, silence does. */
function extract(
  bytes: Buffer,
  { start, stop, from = 1, to }: Reading,
  isSilent: boolean,
): Buffer | undefined {
  const at = start ? bytes.indexOf(start) : 0;
  const begin = at + (start?.length ?? from - 1);
  if (at < 0 || bytes.length <= begin) return undefined;
  const end = stop ? bytes.indexOf(stop, begin) : (to ?? (isSilent ? bytes.length : -1));
  return end >= 0 && end <= bytes.length ? bytes.subarray(begin, end) : undefined;
}

export function readPort(port: SharedPort, reading: Reading, signal: AbortSignal): Promise<Buffer> {
  return port.converse(async (talk) => {
    signal.throwIfAborted();
    if (!reading.keepEarlier) talk.clear();
    if (reading.init) await talk.send(reading.init);
    if (reading.wait > 0) await sleep(reading.wait, undefined, { signal });
    const deadline = performance.now() + reading.timeoutSeconds * 1000;
    let bytes = Buffer.alloc(0);
    for (let left; (left = deadline - performance.now()) > 0 && bytes.length < MOST_BYTES;) {
      const piece = await talk.receive(Math.min(left, reading.silence), signal);
      bytes = Buffer.concat([bytes, piece]);
      const wanted = extract(bytes, reading, piece.length === 0 && left >= reading.silence);
      if (wanted) return wanted;
    }
    const got = bytes.length
      ? `only ${quote(bytes.toString('latin1'))}, which is not a whole answer,`
      : 'nothing';
    throw new LabelwireError(
      'serial-timeout',
      `${port.line.path} sent ${got} in ${reading.timeoutSeconds} s.`,
    );
  });
}
