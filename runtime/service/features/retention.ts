import { ignore } from '../../base/async.js';
import { sleep } from '../../jobs/delivery/parts.js';
import { DAY_MILLISECONDS, sweep } from '../../jobs/delivery/retention.js';
import type { Feature, Service } from '../service.js';

const LOOK_MILLISECONDS = 1000;
const HOUR_MILLISECONDS = 3_600_000;

/** Every hour, or more often where jobs are kept for less than a day. */
async function keepSweeping({ ownership, workspace }: Service, stopping: AbortSignal): Promise<void> {
  const claim = await ownership.claim('retention', stopping);
  try {
    for (let last = 0; !stopping.aborted && !claim.lost.aborted; await sleep(LOOK_MILLISECONDS, stopping)) {
      const { retention } = workspace.settings;
      const shortest = Math.min(retention.days, ...Object.values(retention.triggers));
      if (Date.now() - last < Math.min(HOUR_MILLISECONDS, (shortest * DAY_MILLISECONDS) / 24)) continue;
      await sweep(claim.store, retention, stopping);
      last = Date.now();
    }
  } finally {
    await claim.release();
  }
}

const retention: Feature = (service) => {
  const stopping = new AbortController();
  const running = (async () => {
    for (const { signal } = stopping; !signal.aborted;) {
      await sleep(LOOK_MILLISECONDS, signal);
      // A store that is away is reported by the jobs that it refuses.
      if (!signal.aborted) await keepSweeping(service, signal).catch(ignore);
    }
  })();
  return () => {
    stopping.abort();
    return running;
  };
};

export default retention;
