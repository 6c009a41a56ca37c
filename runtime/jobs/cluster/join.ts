import { LabelwireError } from '../../base/errors.js';
import type { Events } from '../events.js';
import type { Journal } from '../journal.js';
import type { JobSummary } from '../summary.js';
import type { Cluster } from './cluster.js';

const fromOthers = new WeakSet<object>();

/** Whether another server has reported this change of a job, and so has acted on it. */
export function isRelayed(job: JobSummary): boolean {
  return fromOthers.has(job);
}

/** Makes what happens to jobs on one server known on all, and lets go of the jobs in hand when the database does. */
export function join(cluster: Cluster, journal: Journal, events: Events): void {
  events.on('job', (job) => fromOthers.has(job) || cluster.tellOthers('job', job));
  events.on('released', (printers) => fromOthers.has(printers) || cluster.tellOthers('released', printers));
  cluster.listen('job', (job: JobSummary) => fromOthers.add(job) && events.emit('job', job));
  cluster.listen(
    'released',
    (printers: string[]) => fromOthers.add(printers) && events.emit('released', printers),
  );

  cluster.onConnection = (problem) => {
    if (problem) {
      journal.abandon(new LabelwireError('store-unavailable', problem));
      events.record({
        type: 'database-fault',
        level: 'error',
        message: `${problem} Input is refused until it is back.`,
      });
    } else events.record({ type: 'database-recovered', level: 'info', message: 'The database is back.' });
  };
}
