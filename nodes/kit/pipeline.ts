// The one way in, and the one way out for errors, of every action and filter.
import type { MaybePromise } from '../../runtime/base/async.js';
import { toLabelwireError } from '../../runtime/base/errors.js';
import { Secrecy } from '../../runtime/jobs/history/sensitive.js';
import { enterFromOutside, listenForMessages } from './entry.js';
import { markRaised, wasRaised } from './failures.js';
import type { Station } from './kit.js';
import { raise } from './raise.js';
import { describeNode, type Message } from './red.js';
import { Scope } from './scope.js';
import { Step } from './step.js';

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

function sendOn(station: Station, stage: Stage, scope: Scope, msg: Message, done?: () => void): void {
  if (scope.ended) return;
  const { node, kit } = station;
  if (kit.service.events.keepsActions) recordRun(station, scope);
  if (node.wires?.[stage.nests ? 1 : 0]?.length) node.send(stage.nests ? [null, msg] : msg);
  stage.onSuccess?.();
  done?.();
}

function failStage(station: Station, scope: Scope, msg: Message, thrown: unknown): void {
  if (scope.ended) return;
  const secrecy = new Secrecy(station.kit.service.workspace);
  const error = secrecy.error(toLabelwireError(thrown), msg.variables).at(scope.record?.where);
  if (wasRaised(thrown)) markRaised(error);
  raise(station, scope.job, error, { ...msg, labelwire: scope.stamp });
  station.kit.tracker.fail(scope, error);
}

/** Runs the work for one message of a running job, then sends the message on. */
export function runStage(
  station: Station,
  stage: Stage,
  scope: Scope,
  msg: Message,
  done?: () => void,
): void {
  scope.hold();
  try {
    scope.job.record();
    const pending = stage.work(new Step(station, scope, msg));
    if (pending) {
      const { tracker } = station.kit;
      const ticket = tracker.take(scope, station.node, msg);
      void pending
        .then(
          () => sendOn(station, stage, scope, msg, done),
          (error: unknown) => failStage(station, scope, msg, error),
        )
        .finally(() => tracker.release(ticket));
    } else sendOn(station, stage, scope, msg, done);
  } catch (error) {
    failStage(station, scope, msg, error);
  }
  scope.release();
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
