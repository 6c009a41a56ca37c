import { deferred, type Deferred, type MaybePromise } from '../../runtime/base/async.js';
import type { LabelwireError } from '../../runtime/base/errors.js';
import type { RecordPosition } from '../../runtime/jobs/internal-variables.js';
import type { Job } from '../../runtime/jobs/job.js';
import type { Output } from '../../runtime/jobs/output.js';
import { Ends } from './ends.js';
import type { Message, Stamp } from './red.js';

export interface ScopeOptions {
  output?: Output;
  record?: RecordPosition;
  /** Keep the messages at the ends of the branches, to take their variables back. */
  collects?: boolean;
}

const live = new Map<number, Scope>();
let lastId = 0;

/** All that follows from one message sent by a trigger, or on the inside output of a nesting node. */
export class Scope {
  readonly id = ++lastId;
  readonly stamp: Stamp;
  readonly depth: number;
  readonly output: Output;
  readonly record?: RecordPosition;
  readonly ends?: Ends;
  /** Another package's node may say `done` first and send afterwards, so its scope settles a tick late. */
  foreign = false;
  ended = false;
  private holds = 0;
  private children?: Scope[];
  private failure?: LabelwireError;
  private outcome?: Deferred<void>;

  constructor(
    readonly job: Job,
    private readonly parent?: Scope,
    options: ScopeOptions = {},
  ) {
    this.depth = parent ? parent.depth + 1 : 0;
    this.output = options.output ?? parent?.output ?? job.output;
    this.record = options.record ?? parent?.record;
    this.ends = options.collects ? new Ends() : undefined;
    this.stamp = { job: job.id, trigger: job.trigger, record: this.record?.number, scope: this.id };
    if (job.preview) this.stamp.preview = true;
    live.set(this.id, this);
    if (parent) (parent.children ??= []).push(this);
    else job.onFailure((error) => this.fail(error));
  }

  /** The scope that a message is in, while that is running. */
  static of(msg: Message): Scope | undefined {
    const stamp = msg.labelwire;
    const scope = stamp?.scope === undefined ? undefined : live.get(stamp.scope);
    return scope?.job.id === stamp?.job ? scope : undefined;
  }

  static get lastId(): number {
    return lastId;
  }

  /** Resolves when nothing holds the scope any more, and rejects as soon as it fails. Once ended, it says so at once. */
  settled(): MaybePromise {
    if (this.failure) throw this.failure;
    return this.ended ? undefined : (this.outcome ??= deferred()).promise;
  }

  hold(): void {
    this.holds++;
  }

  release(): void {
    if (--this.holds > 0) return;
    if (this.foreign) setImmediate(() => this.settleIfIdle());
    else this.settleIfIdle();
  }

  fail(error: LabelwireError): void {
    if (this.ended) return;
    for (const child of [...(this.children ?? [])]) child.fail(error);
    this.end();
    this.failure = error;
    this.outcome?.reject(error);
  }

  private settleIfIdle(): void {
    if (this.ended || this.holds > 0) return;
    this.end();
    this.outcome?.resolve();
  }

  private end(): void {
    this.ended = true;
    live.delete(this.id);
    const siblings = this.parent?.children;
    if (siblings?.at(-1) === this) siblings.pop();
    else siblings?.splice(siblings.indexOf(this), 1);
  }
}
