// Business systems: each hands over one job after the other, and tries again until it is acknowledged.
import { setTimeout as sleep } from 'node:timers/promises';
import { until } from '../support/until.js';

const PATIENCE_MILLISECONDS = 180_000;

async function post(site, job) {
  const body = { label: 'tag', printer: job.printer, records: job.ids.map((Id) => ({ Id })) };
  for (const end = Date.now() + PATIENCE_MILLISECONDS; Date.now() < end; await sleep(50)) {
    const answer = await site
      .server()
      .post('/print', body, { 'idempotency-key': job.key })
      .catch(() => undefined);
    if (answer?.status < 300) return answer.body.id;
    if (answer && answer.status < 500) throw new Error(`${job.key}: ${answer.text}`);
    job.repeats++;
  }
  throw new Error(`${job.key} was never acknowledged.`);
}

const WAYS = {
  async http(job, { site, random }) {
    const id = await post(site, job);
    if (random.fraction() > 0.1) return;
    // As if the answer had been lost.
    job.repeats++;
    if ((await post(site, job)) !== id) throw new Error(`${job.key} started a second job.`);
  },

  async folder(job, { workspace }) {
    const rows = job.ids.map((id) => `tag,${job.printer},1,${id}`);
    const path = `inbox/${job.key}.csv`;
    workspace.write(path, ['@Label,@Printer,@Quantity,Id', ...rows, ''].join('\n'));
    await until(() => !workspace.has(path), `${path} to be taken`, PATIENCE_MILLISECONDS);
  },
};

export class Sender {
  /** The acknowledged jobs, in order. */
  jobs = [];

  /** `way` is `http` or `folder`; `context` has the site, the workspace and this sender's random numbers. */
  constructor(name, way, context) {
    Object.assign(this, { name, way, context });
  }

  /** Sends jobs of mixed sizes for as long as `allowance` gives labels. */
  async work(allowance, printers) {
    const { random } = this.context;
    for (;;) {
      const wanted = random.pick([1, 1, 1, random.between(2, 30), random.between(30, 400)]);
      const size = await allowance.take(wanted);
      if (size === 0) return;
      const key = `${this.name}-${this.jobs.length + 1}`;
      const ids = Array.from({ length: size }, (_, i) => `${key}-${i + 1}`);
      const job = { key, ids, printer: random.pick(printers).name, repeats: 0 };
      await WAYS[this.way](job, this.context);
      this.jobs.push(job);
    }
  }
}

/** Lets labels out a round at a time, so that every kill meets work. */
export class Allowance {
  left = 0;
  closed = false;

  async take(wanted) {
    while (this.left === 0 && !this.closed) await sleep(10);
    const given = Math.min(wanted, this.left);
    this.left -= given;
    return given;
  }
}
