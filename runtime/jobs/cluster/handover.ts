// The jobs of a server that has died go, through pg-boss, to one that has their trigger.
import { setTimeout as sleep } from 'node:timers/promises';
import PgBoss from 'pg-boss';
import { ignore } from '../../base/async.js';
import type { Journal } from '../journal.js';
import journalPart from '../store/parts/journal.js';
import type { Cluster } from './cluster.js';

const QUEUE = 'handover';
const LOOK_MILLISECONDS = 1000;
const POLL_SECONDS = 0.5;
// A job whose trigger is deployed nowhere is never taken over.
const MOST_WAIT_FOR_TAKER_MILLISECONDS = 3000;

export class Handover {
  private readonly boss: PgBoss;
  private readonly stopping = new AbortController();

  constructor(
    private readonly cluster: Cluster,
    private readonly journal: Journal,
  ) {
    this.boss = new PgBoss({
      connectionString: cluster.options.url,
      schema: 'labelwire_boss',
      max: 2,
      schedule: false,
      archiveCompletedAfterSeconds: 60,
      deleteAfterHours: 1,
    });
    // The session reports an outage, and pg-boss goes on by itself after one.
    this.boss.on('error', ignore);
  }

  async start(): Promise<void> {
    // Servers that start together would each try to make pg-boss's tables.
    const setUp = await this.cluster.claim('handover-set-up', this.stopping.signal);
    try {
      await this.boss.start();
      await this.boss.createQueue(QUEUE, { name: QUEUE, policy: 'short' });
    } finally {
      await setUp.release();
    }
    await this.boss.work<{ lane: string }>(
      QUEUE,
      { pollingIntervalSeconds: POLL_SECONDS, batchSize: 100 },
      async (jobs) => {
        for (const { data } of jobs) await this.journal.adopt(data.lane);
      },
    );
    this.cluster.beforeClaim = (name) =>
      name.startsWith('printer:') ? Promise.resolve() : this.earlierJobs();
    void this.watch();
  }

  async stop(): Promise<void> {
    this.stopping.abort();
    await this.boss.stop({ graceful: false, wait: false }).catch(ignore);
  }

  /** A lane is offered again for as long as it has jobs with no owner, so no offer has to last. */
  private async watch(): Promise<void> {
    for (; !this.stopping.signal.aborted; await sleep(LOOK_MILLISECONDS, undefined, { ref: false })) {
      try {
        for (const lane of await this.journal.findOrphans()) {
          await this.boss.send(QUEUE, { lane }, { singletonKey: lane, retryLimit: 0, expireInSeconds: 60 });
        }
      } catch {
        // The database is away.
      }
    }
  }

  /** A source's new owner lets the jobs of its last one go first, to keep their order. */
  private async earlierJobs(): Promise<void> {
    const giveUp = performance.now() + MOST_WAIT_FOR_TAKER_MILLISECONDS;
    for (; !this.stopping.signal.aborted; await sleep(100)) {
      const { id, store } = this.cluster.membership;
      const waiting = await store.part(journalPart).handedOver(id).catch(ignore);
      if (!waiting || (!waiting.elsewhere && (!waiting.ownerless || performance.now() > giveUp))) return;
    }
  }
}
