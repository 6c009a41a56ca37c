import { deferred } from '../../runtime/base/async.js';
import type { LabelwireError } from '../../runtime/base/errors.js';
import type { RecordPosition } from '../../runtime/jobs/internal-variables.js';
import type { Job } from '../../runtime/jobs/job.js';
import type { Output } from '../../runtime/jobs/output.js';
import type { Message, RedNode, Stamp } from './red.js';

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
  /** Each message that no node has passed on, with the node that had it last. */
  readonly ends?: Map<Message, RedNode>;
  /** Another package's node may say `done` first and send afterwards, so its scope settles a tick late. */
  foreign = false;
  ended = false;
  private holds = 0;
  private children?: Set<Scope>;
  private readonly outcome = deferred();

  constructor(
    readonly job: Job,
    private readonly parent?: Scope,
    options: ScopeOptions = {},
  ) {
    this.depth = parent ? parent.depth + 1 : 0;
    this.output = options.output ?? parent?.output ?? job.output;
    this.record = options.record ?? parent?.record;
    this.ends = options.collects ? new Map() : undefined;
    this.stamp = { job: job.id, trigger: job.trigger, record: this.record?.number, scope: this.id };
    if (job.preview) this.stamp.preview = true;
    live.set(this.id, this);
    if (parent) (parent.children ??= new Set()).add(this);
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

  /** Resolves when nothing holds the scope any more; rejects as soon as it fails. */
  get settled(): Promise<void> {
    return this.outcome.promise;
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
    for (const child of this.children ?? []) child.fail(error);
    this.end();
    this.outcome.reject(error);
  }

  private settleIfIdle(): void {
    if (this.ended || this.holds > 0) return;
    this.end();
    this.outcome.resolve();
  }

  private end(): void {
    this.ended = true;
    live.delete(this.id);
    this.parent?.children?.delete(this);
  }
}
