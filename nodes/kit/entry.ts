// Jobs that no trigger starts: from a stock node's message, a late message, or a Catch node.
import { callerOfMessage } from '../../runtime/access/caller.js';
import { ignore } from '../../runtime/base/async.js';
import { toLabelwireError } from '../../runtime/base/errors.js';
import type { Input } from '../../runtime/jobs/input.js';
import type { Job } from '../../runtime/jobs/job.js';
import type { Kit, Station } from './kit.js';
import type { Message } from './red.js';
import { Scope } from './scope.js';

interface Live {
  msg: Message;
  done(): void;
}

const laneOf = (station: Station): string => `node:${station.node.id}`;

/** What the journal keeps of a message: enough to see what came, and to try it again. */
function inputOf(msg: Message): Input {
  const { payload, variables, label, printer, topic, error } = msg;
  let text: string;
  try {
    text = JSON.stringify({ payload, variables, label, printer, topic, error });
  } catch {
    text = JSON.stringify({ label, printer });
  }
  return { data: Buffer.from(text), contentType: 'application/json', once: true };
}

function messageFrom({ data }: Input): Message {
  return JSON.parse(data.toString(), (_key, value: { type?: string; data?: number[] } | null) =>
    value?.type === 'Buffer' && Array.isArray(value.data) ? Buffer.from(value.data) : value,
  ) as Message;
}

/** Runs `start` in a new scope for the whole job, and waits for all that follows. */
export async function runFlow(kit: Kit, job: Job, start: (scope: Scope) => void): Promise<void> {
  const scope = new Scope(job);
  job.onFailure(() => kit.tracker.failures.add(scope));
  scope.hold();
  start(scope);
  scope.release();
  await scope.settled();
}

export function listenForMessages(
  station: Station,
  run: (scope: Scope, msg: Message, done?: () => void) => void,
): void {
  const { kit, context } = station;
  const detach = kit.service.journal.attach(laneOf(station), {
    concurrency: 1,
    run: (job) =>
      runFlow(kit, job, (scope) => {
        const live = job.input.live as Live | undefined;
        const msg = live?.msg ?? messageFrom(job.input);
        msg.labelwire = scope.stamp;
        run(scope, msg, live?.done);
      }),
  });
  context.onClose(detach);
}

export async function enterFromOutside(station: Station, msg: Message, done: () => void): Promise<void> {
  const { kit, node } = station;
  const { journal } = kit.service;
  const parent = typeof msg.labelwire?.job === 'string' ? msg.labelwire : undefined;
  if (parent?.barred) return done();
  if (parent && ((await journal.hasFailed(parent.job)) || kit.tracker.failures.includes(parent))) {
    node.warn(`Dropped a late message of job ${parent.job}, which failed.`);
    return done();
  }
  // The key is that of the message that began the first job, and would make this one look like its repeat.
  const key = parent ? undefined : msg.idempotencyKey;
  const input: Input = { ...inputOf(msg), live: { msg, done } satisfies Live, parent: parent?.job };
  const caller = callerOfMessage(msg);
  if (caller) Object.assign(input, { userName: caller.name, printers: caller.printers });
  if (key !== undefined && key !== null && key !== '')
    input.identity = { source: laneOf(station), key: String(key) };
  const trigger = parent?.trigger ?? (node.name || node.type);
  const receipt = await journal.accept({ lane: laneOf(station), trigger }, input);
  if (!receipt.repeat) return;
  node.warn(
    `Passed over a repeat of the message with the idempotency key ${String(key)}: job ${receipt.id} has it.`,
  );
  done();
}

/** Catch observes and does not rescue. Its message has a job of its own, recorded once it reaches a Labelwire node. */
export function enterFromCatch(kit: Kit, msg: Message): Scope | undefined {
  const stamp = msg.labelwire!;
  if (stamp.preview) return undefined;
  const parent = kit.service.journal.running(stamp.job);
  if (stamp.barred || parent?.input.caught) {
    msg.labelwire = { job: '', trigger: stamp.trigger, barred: true };
    return undefined;
  }
  const job = kit.service.journal.follow(stamp.trigger, stamp.job, { ...inputOf(msg), caught: true });
  let opened!: Scope;
  const flow = runFlow(kit, job, (scope) => {
    opened = scope;
    // The Catch node takes its hold as soon as this returns.
    scope.foreign = true;
    msg.labelwire = scope.stamp;
  });
  flow
    .then(
      () => job.finish(),
      (error: unknown) => job.fail(toLabelwireError(error)),
    )
    .catch(ignore);
  return opened;
}
