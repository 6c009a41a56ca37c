import { setTimeout as sleep } from 'node:timers/promises';

/** Asks again until `check` gives something truthy without throwing, and gives that. */
export async function until(check, what = String(check), milliseconds = 45_000) {
  const end = Date.now() + milliseconds;
  for (let pause = 5; ; pause = Math.min(pause * 1.5, 100)) {
    let cause;
    try {
      const result = await check();
      if (result) return result;
    } catch (error) {
      cause = error;
    }
    if (Date.now() > end) {
      const waitedFor = typeof what === 'function' ? what() : what;
      throw new Error(`Gave up waiting for ${waitedFor}${cause ? `: ${cause.message}` : ''}`, { cause });
    }
    await sleep(pause);
  }
}
