import { setImmediate as nextTurn } from 'node:timers/promises';

/** Long work that yields wherever it can pause, so that one piece of code serves both kinds of caller. */
export type Steps<Result> = Generator<unknown, Result>;

const SLICE_MILLISECONDS = 8;

export function atOnce<Result>(steps: Steps<Result>): Result {
  for (;;) {
    const step = steps.next();
    if (step.done) return step.value;
  }
}

/** Lets other jobs and requests have their turn in between. */
export async function inTurns<Result>(steps: Steps<Result>): Promise<Result> {
  for (let sliceEnd = performance.now() + SLICE_MILLISECONDS; ;) {
    const step = steps.next();
    if (step.done) return step.value;
    if (performance.now() < sliceEnd) continue;
    await nextTurn();
    sliceEnd = performance.now() + SLICE_MILLISECONDS;
  }
}
