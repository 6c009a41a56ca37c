// Knows when a flow has finished with a job, by following its messages through Node-RED's hooks.
import { LabelwireError } from '../../runtime/base/errors.js';
import type { Job } from '../../runtime/jobs/job.js';
import type { Ends } from './ends.js';
import { foreignError, RecentFailures } from './failures.js';
import { isHarmless, isSubflowInstance, NOT_LOADED } from './harmless.js';
import { canReach, isUnwired, skipUnwantedMetrics, takesDone } from './red-internals.js';
import { describeNode } from './red.js';
import type { CompleteEvent, Message, ReceiveEvent, Red, RedNode, Send, SendEvent } from './red.js';
import { Scope } from './scope.js';
import { Tickets, type Ticket } from './tickets.js';

/** `own` nodes release their tickets themselves; a `subflow` instance passes a message on at once. */
type Kind = 'own' | 'subflow' | 'foreign';

// A loop of wires must not overflow the stack.
const MOST_DIRECT_DELIVERIES = 40;

export class Tracker {
  readonly failures = new RecentFailures();
  /** Set while nodes are stopped and started, when a message can find its next node gone. */
  deploying = false;
  /** Starts the job that a Catch node's message belongs to. */
  onCatch: (msg: Message) => Scope | undefined = () => undefined;
  private readonly tickets = new Tickets();
  private readonly kinds = new WeakMap<RedNode, Kind>();
  private readonly lastSends = new WeakSet<Send>();
  /** The tickets of the input handlers that are running right now, innermost last. */
  private readonly receiving: (Ticket | undefined)[] = [];
  private soleDelivery?: SendEvent;

  attach(hooks: Red['hooks']): void {
    hooks.add('onSend.labelwire', (events: SendEvent[]) => this.onSend(events));
    hooks.add('preDeliver.labelwire', (event: SendEvent) => this.preDeliver(event));
    hooks.add('onReceive.labelwire', (event: ReceiveEvent) => this.onReceive(event));
    hooks.add('postReceive.labelwire', () => this.postReceive());
    hooks.add('onComplete.labelwire', (event: CompleteEvent) => this.onComplete(event));
  }

  /** Declares one of Labelwire's nodes that takes part in jobs. */
  adopt(node: RedNode): void {
    this.watch(node, 'own');
  }

  /** Holds the scope while a Labelwire node works on the message. */
  take(scope: Scope, node: RedNode, msg: Message): Ticket {
    const ticket = this.tickets.issue(scope, node, msg);
    ticket.received = true;
    return ticket;
  }

  release(ticket: Ticket): void {
    this.tickets.release(ticket);
  }

  fail(scope: Scope, error: LabelwireError): void {
    this.failures.add(scope);
    scope.fail(error);
  }

  /** The other packages' nodes that each job is waiting for. Tickets of ended scopes are dropped on the way. */
  holders(): Map<Job, Set<RedNode>> {
    const holders = new Map<Job, Set<RedNode>>();
    for (const ticket of [...this.tickets.all()]) {
      const { scope, node } = ticket;
      if (scope.ended) this.tickets.release(ticket);
      else if (this.kinds.get(node) !== 'own')
        holders.set(scope.job, (holders.get(scope.job) ?? new Set()).add(node));
    }
    return holders;
  }

  private onSend(events: SendEvent[]): void {
    for (const { msg, source, destination } of events) {
      const scope = Scope.of(msg) ?? this.restamp(source.node, msg);
      if (!scope) continue;
      scope.ends?.passedOnBy(source.node);
      if (this.deploying && !canReach(source.node, destination.id)) scope.job.interrupt();
    }
    this.soleDelivery = events.length === 1 ? events[0] : undefined;
  }

  /** A node that makes a fresh message out of one of a job's has not left that job. */
  private restamp(node: RedNode, msg: Message): Scope | undefined {
    const scope = this.heldScope(node, msg);
    if (scope) msg.labelwire = scope.stamp;
    return scope;
  }

  private heldScope(node: RedNode, msg: Message): Scope | undefined {
    if (this.kinds.get(node) !== 'foreign') return undefined;
    const running = this.receiving.at(-1);
    if (running?.node === node && (!msg.labelwire || msg._msgid === running.messageId)) return running.scope;
    for (const { scope, messageId, received } of this.tickets.at(node)) {
      if (received && messageId === msg._msgid && !scope.ended) return scope;
    }
    return undefined;
  }

  private preDeliver(event: SendEvent): false | void {
    const { msg, source, destination } = event;
    const scope = Scope.of(msg);
    if (!scope) return;
    // Between Labelwire's own nodes, a turn of the event loop for each wire would cost more than the work.
    if (
      event === this.soleDelivery &&
      this.receiving.length < MOST_DIRECT_DELIVERIES &&
      this.kindOf(destination.node) !== 'foreign' &&
      this.kindOf(source.node) !== 'foreign'
    ) {
      destination.node.receive(msg);
      return false;
    }
    this.kindOf(destination.node);
    this.tickets.issue(scope, destination.node, msg);
  }

  private onReceive({ msg, destination: { node } }: ReceiveEvent): false | void {
    if (!msg.labelwire) {
      const stray = this.kinds.has(node) ? this.tickets.find(node, msg, false) : undefined;
      if (stray) this.tickets.release(stray);
      this.receiving.push(undefined);
      return;
    }
    let ticket = this.tickets.find(node, msg, false);
    const scope = node.type === 'catch' ? this.onCatch(msg) : Scope.of(msg);
    const kind = this.kindOf(node);
    if (!this.admits(node, kind, msg, scope)) {
      if (ticket) this.tickets.release(ticket);
      return false;
    }
    if (scope) {
      scope.job.activity++;
      if (kind === 'foreign') {
        scope.foreign = true;
        ticket ??= this.tickets.issue(scope, node, msg);
      }
      if (scope.ends) this.arrived(scope.ends, node, msg);
      if (this.deploying && node.type === 'link out') scope.job.interrupt();
    }
    if (ticket) ticket.received = true;
    this.receiving.push(ticket);
  }

  private admits(node: RedNode, kind: Kind, msg: Message, scope: Scope | undefined): boolean {
    if (scope) {
      if (!scope.job.preview || kind === 'own' || isHarmless(node.type)) return true;
      const stop = node.type === NOT_LOADED ? node.name : describeNode(node);
      scope.job.warn(`The preview stopped at ${stop}, which could act on the outside world.`);
      return false;
    }
    const stamp = msg.labelwire!;
    if (!stamp.preview && !this.failures.includes(stamp)) return true;
    if (node.type !== 'catch' && this.failures.shouldWarn(stamp)) {
      node.warn(
        `Dropped a message of job ${stamp.job}, which ${stamp.preview ? 'was a preview' : 'failed'}.`,
      );
    }
    return false;
  }

  private arrived(ends: Ends, node: RedNode, msg: Message): void {
    // These hand the message to a link in node without sending it.
    if (node.type === 'link call' || (node.type === 'link out' && !msg._linkSource)) ends.handedOver(msg);
    else ends.arrived(msg, node);
    if (isUnwired(node) && !this.lastSends.has(node.send) && this.kinds.get(node) === 'foreign') {
      node.send = (sent) => this.sentNowhere(node, sent);
      this.lastSends.add(node.send);
    }
  }

  /** The last node of a branch can return a copy of its message, and no hook would see it. */
  private sentNowhere(node: RedNode, sent: Parameters<Send>[0]): void {
    for (const msg of [sent].flat(2)) {
      const ends =
        msg &&
        typeof msg === 'object' &&
        node.type !== 'link out' &&
        (Scope.of(msg) ?? this.heldScope(node, msg))?.ends;
      if (!ends) continue;
      ends.passedOnBy(node);
      ends.arrived(msg, node);
    }
  }

  private postReceive(): void {
    const ticket = this.receiving.pop();
    if (ticket && (this.kinds.get(ticket.node) !== 'foreign' || !takesDone(ticket.node)))
      this.tickets.release(ticket);
  }

  private onComplete({ msg, error, node: { node } }: CompleteEvent): void {
    const ticket = this.kinds.get(node) === 'foreign' && this.tickets.find(node, msg, true);
    if (!ticket) return;
    ticket.scope.job.activity++;
    // Node-RED calls `node.error` next, which needs the stamp even if the node has removed it.
    if (error && !ticket.scope.ended) msg.labelwire = ticket.scope.stamp;
    this.tickets.release(ticket);
  }

  private kindOf(node: RedNode): Kind {
    return this.kinds.get(node) ?? this.watch(node, isSubflowInstance(node.type) ? 'subflow' : 'foreign');
  }

  private watch(node: RedNode, kind: Kind): Kind {
    this.kinds.set(node, kind);
    // First in line: a closing node, such as delay, says `done` for the messages that it throws away.
    const closing = node as unknown as { close(removed: boolean): unknown };
    const close = closing.close.bind(node);
    closing.close = (removed) => {
      for (const { scope } of [...this.tickets.at(node)]) if (!scope.ended) scope.job.interrupt();
      this.tickets.forget(node);
      return close(removed);
    };
    if (kind === 'foreign') this.watchErrors(node);
    else skipUnwantedMetrics(node);
    return kind;
  }

  private watchErrors(node: RedNode): void {
    const report = node.error.bind(node);
    node.error = (error, msg) => {
      const scope = msg && typeof msg === 'object' ? (Scope.of(msg) ?? this.restamp(node, msg)) : undefined;
      report(error, msg);
      if (!scope) return;
      scope.job.failedAt ??= describeNode(node);
      this.fail(scope, foreignError(node, error, scope));
    };
  }
}

export function stalled(nodes: Iterable<RedNode>, seconds: number): LabelwireError {
  return new LabelwireError(
    'flow-stalled',
    `No message has moved for ${seconds} s. The job is held by ${[...nodes].map(describeNode).join(', ')}. ` +
      'Make sure that each calls done(), or raise limits.stallSeconds in labelwire.json.',
  );
}
