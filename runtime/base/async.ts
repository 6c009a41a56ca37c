import { setImmediate as nextTurn } from 'node:timers/promises';

/** Work that is usually done at once, where a promise for each record would cost too much. */
export type MaybePromise<T = void> = T | Promise<T>;

export interface Deferred<T> {
  promise: Promise<T>;
  resolve(value: T): void;
  reject(error: unknown): void;
}

export function deferred<T = void>(): Deferred<T> {
  let resolve!: (value: T) => void;
  let reject!: (error: unknown) => void;
  const promise = new Promise<T>((onValue, onError) => {
    resolve = onValue;
    reject = onError;
  });
  return { promise, resolve, reject };
}

export function ignore(): void {}

/** The result of `work`, or undefined if it takes longer than `milliseconds`. The work goes on. */
export async function within<T>(milliseconds: number, work: Promise<T>): Promise<T | undefined> {
  let timer: NodeJS.Timeout | undefined;
  try {
    const timeUp = new Promise<undefined>((resolve) => {
      timer = setTimeout(resolve, Math.min(milliseconds, 2 ** 31 - 1), undefined);
    });
    return await Promise.race([work, timeUp]);
  } finally {
    clearTimeout(timer);
  }
}

const SLICE_MILLISECONDS = 4;
const CALLS_BETWEEN_LOOKS = 16;

/** For long loops: call it on each round, and await what it returns, so that other jobs get their turn. */
export function breather(): () => Promise<void> | undefined {
  let calls = 0;
  let sliceEnd = performance.now() + SLICE_MILLISECONDS;
  return () => {
    if (++calls % CALLS_BETWEEN_LOOKS !== 0 || performance.now() < sliceEnd) return undefined;
    return nextTurn().then(() => {
      sliceEnd = performance.now() + SLICE_MILLISECONDS;
    });
  };
}
