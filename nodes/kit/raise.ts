import type { LabelwireError } from '../../runtime/base/errors.js';
import { overlay } from '../../runtime/base/variables.js';
import type { Job } from '../../runtime/jobs/job.js';
import type { PrintOrder } from '../../runtime/jobs/output.js';
import { markRaised, wasRaised } from './failures.js';
import type { Station } from './kit.js';
import { describeNode, type Message, type Stamp } from './red.js';

export type LateRaiser = NonNullable<PrintOrder['onProblem']>;

/** Passes an error to Catch and the log, unless a node further in has. */
export function raise({ node, context }: Station, job: Job, error: LabelwireError, msg: Message): void {
  if (wasRaised(error)) return;
  job.failedAt ??= describeNode(node);
  markRaised(error);
  if (job.preview) return;
  context.status({ fill: 'red', shape: 'ring', text: error.message });
  node.error(error, msg);
}

function raiserFor(station: Station, job: Job, msg: Message, labelwire: Stamp): LateRaiser {
  return (error, values) =>
    raise(station, job, error, { ...msg, labelwire, variables: overlay(values, msg.variables ?? {}) });
}

const withoutMessage = new WeakMap<Job, Map<Station, LateRaiser>>();

/**
 * For an error that rendering finds after the message has gone on. Each label keeps it until it is rendered,
 * so it holds the message only where a Catch could want it.
 */
export function lateRaiser(station: Station, job: Job, msg: Message, stamp: Stamp): LateRaiser {
  if (station.kit.mayBeCaught(station.node)) return raiserFor(station, job, msg, stamp);
  let shared = withoutMessage.get(job);
  if (!shared) withoutMessage.set(job, (shared = new Map()));
  if (!shared.has(station)) shared.set(station, raiserFor(station, job, {}, stamp));
  return shared.get(station)!;
}
