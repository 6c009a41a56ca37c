// Runs a job of `exec` or `print`: through the server where there is one, and otherwise as the workspace's owner.
import { LabelwireError } from '../base/errors.js';
import { acceptDirectJobs, runDirect, submitDirect, type DirectKind } from '../commands/direct.js';
import { handleEntries } from '../commands/handlers.js';
import { progressOf, type Progress } from '../commands/progress.js';
import { expectedLabels } from '../commands/run.js';
import type { Input } from '../jobs/input.js';
import type { Job } from '../jobs/job.js';
import type { JobSummary } from '../jobs/summary.js';
import type { Service } from '../service/service.js';
import { inWorkspace, offline, type ServerClient } from './client.js';
import { say, workspaceFolder, type CommonOptions } from './command-kit.js';
import { listLabels } from './label-list.js';
import { ProgressBar } from './progress-bar.js';

export interface DirectOptions extends CommonOptions {
  dryRun?: boolean;
  /** Seconds to wait for a printer that takes nothing. */
  wait: number;
}

interface Outcome {
  job: JobSummary;
  /** A server goes on with whatever is still queued. */
  served: boolean;
}

const LOOK_MILLISECONDS = 200;

function stageOf({ job: { labels, state }, prepared }: Progress): Parameters<ProgressBar['show']> {
  if (state === 'running') return ['Preparing', prepared?.count ?? 0, prepared?.of ?? 0];
  return ['Printing', labels.total - labels.queued, labels.total];
}

export function preparation(job: Job | undefined): Parameters<ProgressBar['show']> {
  return ['Preparing', job?.output.count ?? 0, (job && expectedLabels.get(job)) ?? 0];
}

/** Follows the job until it has finished, or `enough` says so. */
async function follow(
  look: () => Promise<Progress>,
  enough: (job: JobSummary) => boolean,
): Promise<JobSummary> {
  const bar = new ProgressBar();
  try {
    for (;;) {
      const progress = await look();
      if (progress.job.finishedAt !== null || enough(progress.job)) return progress.job;
      bar.show(...stageOf(progress));
    }
  } finally {
    bar.clear();
  }
}

function stalledFor(seconds: number): (job: JobSummary) => boolean {
  let last = { queued: -1, at: 0 };
  return ({ state, labels: { queued } }) => {
    if (state === 'running') return false;
    if (queued !== last.queued) last = { queued, at: Date.now() };
    return Date.now() - last.at >= seconds * 1000;
  };
}

async function throughServer(
  server: ServerClient,
  kind: DirectKind,
  input: Input,
  wait: number,
): Promise<Outcome> {
  const query = new URLSearchParams({ kind, variables: JSON.stringify(input.variables ?? {}) });
  if (input.name !== undefined) query.set('name', input.name);
  if (input.filePath) query.set('path', input.filePath);
  const { id } = await server.call<{ id: string }>('POST', `/direct?${query}`, input.data);
  return { job: await follow(() => server.call('GET', `/direct/${id}`), stalledFor(wait)), served: true };
}

async function asOwner(service: Service, kind: DirectKind, input: Input, wait: number): Promise<Outcome> {
  const { journal, delivery, workspace } = service;
  handleEntries(delivery, workspace);
  acceptDirectJobs(service);
  const id = await submitDirect(service, kind, input);
  const bar = new ProgressBar();
  await bar.during(journal.drained(), () => preparation(journal.running(id)));
  const stop = new AbortController();
  let isOver = false;
  const delivering = delivery.deliverJob(id, { signal: stop.signal }).finally(() => (isOver = true));
  const stalled = stalledFor(wait);
  const following = follow(
    () => progressOf(journal, id, LOOK_MILLISECONDS),
    (job) => isOver || stalled(job),
  ).finally(() => isOver || stop.abort());
  const [job] = await Promise.all([delivering, following]);
  return { job, served: false };
}

function describe({ id, labels }: JobSummary): string {
  const states = Object.entries(labels).filter(([state, count]) => state !== 'total' && count > 0);
  const counts = states.map(([state, count]) => `${count} ${state}`).join(', ');
  return `Job ${id}: ${labels.total} label${labels.total === 1 ? '' : 's'}${counts && ` (${counts})`}.`;
}

async function report({ job, served }: Outcome, json: boolean | undefined): Promise<void> {
  for (const warning of job.warnings) process.stderr.write(`Warning: ${warning}\n`);
  if (json) await say(JSON.stringify(job));
  if (job.error) throw new LabelwireError(job.error.code, job.error.message);
  if (!json) await say(describe(job));
  const { queued, unknown, cancelled, expired, failed } = job.labels;
  if (unknown + cancelled + expired + failed > 0)
    throw new LabelwireError(
      'print-incomplete',
      `Not every label is known to be out. See: labelwire jobs show ${job.id}`,
    );
  if (job.finishedAt !== null) return;
  const waiting = queued
    ? `${queued} of its labels ${queued === 1 ? 'is' : 'are'} still queued`
    : 'The job has not finished';
  if (served)
    return void process.stderr.write(
      `Warning: ${waiting}. The server prints them when the printer is ready.\n`,
    );
  throw new LabelwireError(
    'printer-unavailable',
    `The printer is not ready, and ${waiting.replace('The', 'the')}. They print when Labelwire next starts, so do not send them again; to drop them: labelwire jobs cancel ${job.id}`,
  );
}

async function dryRun(
  service: Service,
  kind: DirectKind,
  input: Input,
  json: boolean | undefined,
): Promise<void> {
  let running: Job | undefined;
  const preview = service.preview(`labelwire ${kind}`, input, (job) =>
    runDirect(service, kind, (running = job)),
  );
  await listLabels(await new ProgressBar().during(preview, () => preparation(running)), { json });
}

export async function runDirectJob(kind: DirectKind, input: Input, options: DirectOptions): Promise<void> {
  const folder = workspaceFolder(options.workspace);
  if (options.dryRun) return offline(folder, (service) => dryRun(service, kind, input, options.json));
  const outcome = await inWorkspace(folder, {
    throughServer: (server) => throughServer(server, kind, input, options.wait),
    asOwner: (service) => asOwner(service, kind, input, options.wait),
  });
  await report(outcome, options.json);
}
