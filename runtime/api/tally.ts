import { isRelayed } from '../jobs/cluster/join.js';
import { LABEL_STATES, type JobSummary } from '../jobs/summary.js';
import type { Service } from '../service/service.js';

export const DURATION_BOUNDS = [0.01, 0.05, 0.25, 1, 5, 30, 120, 600, 3600, Infinity];

const MOST_JOBS_REMEMBERED = 2000;

/** Counts by two labels of a metric. */
export class Counts {
  private readonly counts = new Map<string, Map<string, number>>();

  add(outer: string, inner: string, more: number): void {
    let group = this.counts.get(outer);
    if (!group) this.counts.set(outer, (group = new Map()));
    group.set(inner, (group.get(inner) ?? 0) + more);
  }

  list(): [outer: string, inner: string, count: number][] {
    return [...this.counts].flatMap(([outer, group]) =>
      [...group].map(([inner, count]): [string, string, number] => [outer, inner, count]),
    );
  }
}

/** What has happened on this server since it started. A job counts when it first finishes. */
class Tally {
  readonly jobs = new Counts();
  readonly labels = new Counts();
  readonly events = new Counts();
  readonly durations = DURATION_BOUNDS.map(() => 0);
  durationSum = 0;
  private counted = new Set<string>();
  private countedBefore = new Set<string>();

  constructor({ events }: Service) {
    events.on('log', ({ type, level }) => this.events.add(type, level, 1));
    events.on('job', (job) => job.finishedAt && !isRelayed(job) && this.count(job));
  }

  private count({ id, trigger, state, labels, receivedAt, finishedAt }: JobSummary): void {
    if (this.counted.has(id) || this.countedBefore.has(id)) return;
    if (this.counted.add(id).size > MOST_JOBS_REMEMBERED)
      [this.countedBefore, this.counted] = [this.counted, new Set()];
    this.jobs.add(trigger, state, 1);
    for (const labelState of LABEL_STATES)
      if (labels[labelState]) this.labels.add(trigger, labelState, labels[labelState]);
    const seconds = (Date.parse(finishedAt!) - Date.parse(receivedAt)) / 1000;
    this.durationSum += seconds;
    DURATION_BOUNDS.forEach((bound, i) => seconds <= bound && this.durations[i]!++);
  }
}

const tallies = new WeakMap<Service, Tally>();

export function tallyOf(service: Service): Tally {
  if (!tallies.has(service)) tallies.set(service, new Tally(service));
  return tallies.get(service)!;
}
