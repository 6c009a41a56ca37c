import { setTimeout as sleep } from 'node:timers/promises';
import { ignore } from '../../base/async.js';
import valueIndex from '../../jobs/store/parts/value-index.js';
import type { Feature } from '../service.js';

const QUIET_MILLISECONDS = 1000;
const LOOK_EVERY_MILLISECONDS = 5000;
const PRUNE_EVERY_MILLISECONDS = 10 * 60_000;
/** While labels are being printed, the index rests this many times as long as it works. */
const BUSY_REST = 25;

/** Keeps the search index up. A search does not depend on it for its answer, only for its speed. */
const searchIndex: Feature = ({ store, events, engines }) => {
  const index = store.part(valueIndex);
  const stopping = new AbortController();
  const rest = (milliseconds: number): Promise<void> =>
    sleep(milliseconds, undefined, { signal: stopping.signal, ref: false }).catch(ignore);
  let busyAt = -Infinity;
  let prunedAt = performance.now();
  events.on('job', () => (busyAt = performance.now()));

  // A long job renders for seconds before it has any news.
  let rendered = 0;
  function noticeRendering(): void {
    const before = rendered;
    rendered = [...engines].reduce((sum, engine) => sum + engine.load().labels, 0);
    if (rendered !== before) busyAt = performance.now();
  }

  async function step(): Promise<number> {
    const began = performance.now();
    if (began - prunedAt > PRUNE_EVERY_MILLISECONDS) {
      prunedAt = began;
      await index.prune();
      return 0;
    }
    if (!(await index.addBlock())) return LOOK_EVERY_MILLISECONDS;
    noticeRendering();
    const now = performance.now();
    return now - busyAt < QUIET_MILLISECONDS
      ? Math.min(LOOK_EVERY_MILLISECONDS, (now - began) * BUSY_REST)
      : 0;
  }

  void (async () => {
    await rest(QUIET_MILLISECONDS);
    // Where the store is away, the jobs that it refuses say so.
    while (!stopping.signal.aborted) await rest(await step().catch(() => LOOK_EVERY_MILLISECONDS));
  })();
  return () => stopping.abort();
};

export default searchIndex;
