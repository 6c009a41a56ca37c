// The one way in, and the one way out for errors, of every action and filter.
import type { MaybePromise } from '../../runtime/base/async.js';
import { toLabelwireError } from '../../runtime/base/errors.js';
import { enterFromOutside, listenForMessages } from './entry.js';
import { markRaised, wasRaised } from './failures.js';
import { describeNode, type Message } from './red.js';
import { Scope } from './scope.js';
import { Step, type Station } from './step.js';

export type Work = (step: Step) => MaybePromise;

export interface Stage {
  /** Whether the message leaves by the second output. */
  nests: boolean;
  work: Work;
  /** Called after a step that went well, for a node whose status shows an earlier error. */
  onSuccess?(): void;
}

function recordRun({ kit, node }: Station, { job, record }: Scope): void {
  if (job.preview) return;
  kit.service.events.actionRan({
    job: job.id,
    trigger: job.trigger,
    node: describeNode(node),
    where: record?.where,
  });
}

/** Runs the work for one message of a running job, then sends the message on. */
export function runStage(
  station: Station,
  stage: Stage,
  scope: Scope,
  msg: Message,
  done?: () => void,
): void {
  const { tracker, service } = station.kit;
  const ticket = tracker.take(scope, station.node, msg);
  let step: Step | undefined;

  const succeed = (): void => {
    if (!scope.ended) {
      if (service.events.keepsActions) recordRun(station, scope);
      station.node.send(stage.nests ? [null, msg] : msg);
      stage.onSuccess?.();
      done?.();
    }
    tracker.release(ticket);
  };
  const fail = (thrown: unknown): void => {
    if (!scope.ended) {
      const error = toLabelwireError(thrown).at(scope.record?.where);
      if (wasRaised(thrown)) markRaised(error);
      // Bad variables stop a step from being made, and must reach Catch all the same.
      (step ?? new Step(station, scope, {})).raise(error, msg);
      tracker.fail(scope, error);
    }
    tracker.release(ticket);
  };

  let pending: MaybePromise;
  try {
    scope.job.record();
    step = new Step(station, scope, msg);
    pending = stage.work(step);
  } catch (error) {
    return fail(error);
  }
  if (pending) pending.then(succeed, fail);
  else succeed();
}

export function serve(station: Station, stage: Stage): void {
  const { node, kit } = station;
  const run = (scope: Scope, msg: Message, done?: () => void): void =>
    runStage(station, stage, scope, msg, done);
  kit.tracker.adopt(node);
  listenForMessages(station, run);
  node.on('input', (msg, _send, done) => {
    const scope = Scope.of(msg);
    if (scope) run(scope, msg, done);
    else enterFromOutside(station, msg, done).catch((error: unknown) => done(error));
  });
}
