// Records the way of each job through the flow, for the inspector. While it is off, Node-RED has no hook of it.
import { reportOf, type ErrorReport, type LabelwireError } from '../../runtime/base/errors.js';
import type { Values } from '../../runtime/base/variables.js';
import { canvasId } from '../kit/red-internals.js';
import { describeNode } from '../kit/red.js';
import type { CompleteEvent, Message, ReceiveEvent, Red, RedNode, SendEvent } from '../kit/red.js';
import { Scope } from '../kit/scope.js';

/** One message at one node. */
export interface Visit {
  /** From 1, in the order of arrival. */
  number: number;
  /** The node's id on the canvas. */
  node: string;
  /** Inside a filter: the record's number, and its place in the input. */
  record?: number;
  where?: string;
  label?: string;
  printer?: string;
  /** The variables as they arrived. */
  before: Values;
  /** The variables as they were last sent on, or left. Missing where the node failed or still has the message. */
  after?: Values;
  milliseconds?: number;
  failed?: true;
}

export interface NodeTotals {
  visits: number;
  milliseconds: number;
  /** The outputs that it sent on, from 0. */
  ports: number[];
  failed?: true;
}

export interface Trace {
  job: string;
  trigger: string;
  preview: boolean;
  startedAt: string;
  /** The name of the job's input. */
  input?: string;
  /** All of them, also those that `visits` no longer holds. */
  visitCount: number;
  /** The first and the last. */
  visits: Visit[];
  nodes: Record<string, NodeTotals>;
  error?: ErrorReport;
}

export const TRACE_BOUNDS = { jobs: 20, firstVisits: 400, lastVisits: 100, variables: 100, characters: 500 };

/** An editor renews it while it shows the inspector, so that a closed browser does not leave it on. */
const LEASE_MILLISECONDS = 10 * 60_000;
const HOOK_LABEL = 'labelwire-inspector';

interface OpenVisit {
  visit: Visit;
  started: number;
}

interface Recording {
  trace: Trace;
  /** The latest visit to each running node. */
  latest: Map<string, OpenVisit & { description: string }>;
}

function cut(value: unknown): string {
  const text = typeof value === 'object' ? '(not text)' : String(value);
  if (text.length <= TRACE_BOUNDS.characters) return text;
  // A slice would keep the whole of a long value alive.
  return `${Buffer.from(text.slice(0, TRACE_BOUNDS.characters)).toString()}…`;
}

function variablesOf({ variables }: Message): Values {
  const entries = typeof variables === 'object' && variables ? Object.entries(variables) : [];
  const set = entries.filter(([, value]) => value !== null && value !== undefined);
  return Object.fromEntries(
    set.slice(0, TRACE_BOUNDS.variables).map(([name, value]) => [cut(name), cut(value)]),
  );
}

/** A label's fault is found while later records are on their way, so the error's place picks the visit. */
function blame({ trace, latest }: Recording, error: LabelwireError, failedAt: string | undefined): void {
  trace.error = reportOf(error);
  const suspects = [...latest.values()].filter(({ description }) => description === failedAt);
  const last = suspects.map(({ visit }) => visit).sort((a, b) => b.number - a.number)[0];
  if (!last) return;
  trace.nodes[last.node]!.failed = true;
  const visit = trace.visits.findLast(
    ({ node, where }) => node === last.node && (!where || !error.where || where === error.where),
  );
  if (visit) visit.failed = true;
}

export class Tracer {
  private readonly recordings = new Map<string, Recording>();
  /** Jobs that have had their turn among the last few, and must not come back with half a trace. */
  private readonly begun = new WeakSet<object>();
  /** Tells visits apart where a node holds several messages of a job at once. */
  private readonly byMessage = new WeakMap<Message, Map<string, OpenVisit>>();
  private lease?: NodeJS.Timeout;

  constructor(private readonly hooks: Red['hooks']) {}

  get on(): boolean {
    return this.lease !== undefined;
  }

  start(): void {
    if (!this.on) {
      this.hooks.add(
        `onReceive.${HOOK_LABEL}`,
        ({ msg, destination }: ReceiveEvent) => void this.arrive(destination.node, msg),
      );
      this.hooks.add(`onSend.${HOOK_LABEL}`, (events: SendEvent[]) =>
        events.forEach((event) => this.sent(event)),
      );
      this.hooks.add(`onComplete.${HOOK_LABEL}`, ({ msg, node, error }: CompleteEvent) => {
        if (!error) this.leave(node.node, msg, false);
      });
    }
    clearTimeout(this.lease);
    this.lease = setTimeout(() => this.stop(), LEASE_MILLISECONDS).unref();
  }

  /** The traces hold users' data, and go with it. */
  stop(): void {
    if (this.on) this.hooks.remove(`*.${HOOK_LABEL}`);
    clearTimeout(this.lease);
    this.lease = undefined;
    this.recordings.clear();
  }

  /** Newest first. */
  list(): Trace[] {
    return [...this.recordings.values()].map(({ trace }) => trace).reverse();
  }

  private recordingOf(msg: Message | undefined): Recording | undefined {
    const known = msg?.labelwire && this.recordings.get(msg.labelwire.job);
    const job = msg && Scope.of(msg)?.job;
    if (known || !job || this.begun.has(job)) return known;
    this.begun.add(job);
    const { id, trigger, preview, input } = job;
    const startedAt = new Date().toISOString();
    const trace: Trace = {
      job: id,
      trigger,
      preview,
      startedAt,
      input: input.name,
      visitCount: 0,
      visits: [],
      nodes: {},
    };
    const recording: Recording = { trace, latest: new Map() };
    this.recordings.set(id, recording);
    if (this.recordings.size > TRACE_BOUNDS.jobs)
      this.recordings.delete(this.recordings.keys().next().value!);
    job.onFailure((error) => blame(recording, error, job.failedAt));
    return recording;
  }

  private arrive(node: RedNode, msg: Message): OpenVisit | undefined {
    const recording = this.recordingOf(msg);
    if (!recording) return undefined;
    const { trace, latest } = recording;
    const visit: Visit = {
      number: ++trace.visitCount,
      node: canvasId(node),
      record: msg.labelwire!.record,
      where: Scope.of(msg)?.record?.where,
      label: msg.label ? cut(msg.label) : undefined,
      printer: msg.printer ? cut(msg.printer) : undefined,
      before: variablesOf(msg),
    };
    const { firstVisits, lastVisits } = TRACE_BOUNDS;
    if (trace.visits.push(visit) > firstVisits + lastVisits) trace.visits.splice(firstVisits, 1);
    (trace.nodes[visit.node] ??= { visits: 0, milliseconds: 0, ports: [] }).visits++;
    const open = { visit, started: performance.now() };
    latest.set(node.id, { ...open, description: describeNode(node) });
    this.byMessage.set(msg, (this.byMessage.get(msg) ?? new Map()).set(node.id, open));
    return open;
  }

  private sent({ msg, source }: SendEvent): void {
    const recording = this.recordingOf(msg);
    if (!recording) return;
    // A trigger receives no message, and nor does the node at which a stock node's message began the job.
    if (!recording.latest.has(source.node.id)) {
      const { visit } = this.arrive(source.node, msg)!;
      if (source.node.type.endsWith('-trigger')) visit.before = {};
    }
    const { ports } = recording.trace.nodes[canvasId(source.node)]!;
    const { port } = source as { port?: number };
    if (port !== undefined && !ports.includes(port)) ports.push(port);
    this.leave(source.node, msg, true);
  }

  private leave(node: RedNode, msg: Message, sending: boolean): void {
    const recording = this.recordingOf(msg);
    const open = recording && (this.byMessage.get(msg)?.get(node.id) ?? recording.latest.get(node.id));
    // By the time that a node says `done`, the nodes after it may have changed the message that it sent.
    if (!open || (!sending && open.visit.after && !this.nests(node))) return;
    const { visit, started } = open;
    const milliseconds = performance.now() - started;
    const totals = recording.trace.nodes[visit.node];
    if (totals) totals.milliseconds += milliseconds - (visit.milliseconds ?? 0);
    visit.milliseconds = milliseconds;
    if (sending || !visit.after) visit.after = variablesOf(msg);
  }

  /** A node with inside and after, of which only inside is wired, has finished when it says so. */
  private nests({ type, wires }: RedNode): boolean {
    return type.startsWith('lw-') && wires?.length === 2 && wires[1]!.length === 0;
  }
}
