import { breather, type MaybePromise } from '../../runtime/base/async.js';
import { LabelwireError, quote, toLabelwireError } from '../../runtime/base/errors.js';
import { overlay, Variables, type Lookup, type Values } from '../../runtime/base/variables.js';
import type { DataRecord, Records } from '../../runtime/filters/record.js';
import {
  internalVariables,
  lookupOf,
  withoutIdentityClaims,
  type RecordPosition,
} from '../../runtime/jobs/internal-variables.js';
import type { Job } from '../../runtime/jobs/job.js';
import type { Output, PrintOrder } from '../../runtime/jobs/output.js';
import type { Label } from '../../runtime/labels/model.js';
import type { Service } from '../../runtime/service/service.js';
import type { Workspace } from '../../runtime/workspace/workspace.js';
import type { NodeContext } from './define.js';
import { markRaised, wasRaised } from './failures.js';
import type { Kit } from './kit.js';
import { describeNode, type Message, type RedNode } from './red.js';
import { Scope, type ScopeOptions } from './scope.js';

/** A deployed node, as its steps need it. */
export interface Station {
  readonly kit: Kit;
  readonly node: RedNode;
  readonly context: NodeContext;
}

/** One message at one Labelwire node: all that an action can see and do. */
export class Step {
  /** The flow's own variables: `msg.variables`, with names that ignore case. */
  readonly variables: Variables;
  readonly internal: Lookup;
  /** The flow's variables, then the internal ones. */
  readonly lookup: Lookup;
  /** Where this step's labels, and what must follow them, go. */
  output: Output;

  constructor(
    private readonly station: Station,
    private readonly scope: Scope,
    readonly msg: Message,
  ) {
    this.variables = Variables.of(msg.variables, this.workspace.limits.valueBytes);
    msg.variables = this.variables.values;
    this.internal = internalVariables(scope.job, this.workspace, scope.record);
    this.lookup = lookupOf(this.variables.get, this.internal);
    this.output = scope.output;
  }

  get job(): Job {
    return this.scope.job;
  }

  get node(): NodeContext {
    return this.station.context;
  }

  get service(): Service {
    return this.station.kit.service;
  }

  get workspace(): Workspace {
    return this.service.workspace;
  }

  /** What a label takes as its data. */
  get data(): Lookup {
    return withoutIdentityClaims(this.variables.get, this.internal);
  }

  /** The record of the filter around this step. */
  get record(): RecordPosition | undefined {
    return this.scope.record;
  }

  /** The printer that Set Printer, or any node before this one, has named. */
  get printer(): string | undefined {
    return nameIn(this.msg, 'printer');
  }

  /** The label of that name, or else the one that Open Label has opened. */
  openLabel(name = nameIn(this.msg, 'label')): Label {
    if (name !== undefined) return this.workspace.labels.open(name);
    throw new LabelwireError(
      'label-not-open',
      'No label is open. Wire this node inside an Open Label, or name a label in it.',
    );
  }

  warn(message: string): void {
    const text = this.record?.where ? `${this.record.where}: ${message}` : message;
    if (this.job.warn(text) && !this.job.preview) this.station.node.warn(text);
  }

  /**
   * Call this before touching the outside world, and go on only if it gives true. It waits for the job's
   * pending renders and records that the job may not run again. In a preview it logs `what` and gives false.
   */
  act(what: string): Promise<boolean> {
    return this.job.act(what, this.output);
  }

  /** An error that rendering finds later is raised on this node, with the label's variables. */
  print(order: Omit<PrintOrder, 'where' | 'onProblem'>): MaybePromise {
    return this.output.print({ ...order, where: this.record?.where, onProblem: this.raiseLate });
  }

  readonly raiseLate = (error: LabelwireError, variables: Values): void => {
    this.raise(error, { ...this.msg, variables: overlay(variables, this.variables.values) });
  };

  /** Passes an error to Catch and the log, unless a node further in has. */
  raise(error: LabelwireError, msg = this.msg): void {
    if (wasRaised(error)) return;
    const { node, context } = this.station;
    this.job.failedAt ??= describeNode(node);
    markRaised(error);
    if (this.job.preview) return;
    context.status({ fill: 'red', shape: 'ring', text: error.message });
    node.error(error, { ...msg, labelwire: this.scope.stamp });
  }

  /** Sends on inside, waits for all that follows, and takes back the variables that were changed there. */
  async inside(changes: Partial<Message> = {}): Promise<void> {
    const before = this.variables.values;
    const inner = this.open(
      { ...this.msg, ...changes, variables: { ...before } },
      { output: this.output, collects: true },
    );
    await inner.settled;
    this.takeBack(inner.ends!.keys());
  }

  /**
   * Sends each record on inside, one after the other, each starting afresh from this step's variables.
   * With `skip`, a record that fails has its labels dropped and is listed among the job's warnings.
   */
  async each(records: Records, skip: boolean): Promise<number> {
    let total: number | undefined;
    const count = (): number => (total ??= countOf(records()));
    const breathe = breather();
    let number = 0;
    for (const record of records()) {
      number++;
      const position = record.same ? this.record : { number, count, where: record.where, part: record.part };
      await (skip ? this.runSkippable(record, position) : this.runRecord(record, position, this.output));
      const pause = breathe();
      if (pause) await pause;
    }
    return number;
  }

  private runRecord(record: DataRecord, position: RecordPosition | undefined, output: Output): Promise<void> {
    if (record.problem) throw record.problem.at(record.where);
    const variables = overlay(this.variables.values, record.fields);
    return this.open(
      { ...this.msg, payload: record.same ? this.msg.payload : record.fields, variables },
      { output, record: position },
    ).settled;
  }

  private async runSkippable(record: DataRecord, position: RecordPosition | undefined): Promise<void> {
    const draft = this.output.draft();
    try {
      await this.runRecord(record, position, draft);
      await draft.settle();
    } catch (error) {
      if (this.scope.ended) throw error;
      this.job.failedAt = undefined;
      const { message } = toLabelwireError(error).at(record.where);
      if (this.job.warn(`Skipped ${message}`) && !this.job.preview)
        this.station.node.warn(`Skipped ${message}`);
      return;
    }
    await draft.keep();
  }

  private open(msg: Message, options: ScopeOptions): Scope {
    const { nesting } = this.workspace.limits;
    if (this.scope.ended)
      throw this.job.failure ?? new LabelwireError('flow-stopped', 'The flow has stopped.');
    if (this.scope.depth >= nesting) {
      throw new LabelwireError(
        'limit-nesting',
        `The flow nests more than ${nesting} levels deep. Look for a loop of wires, or raise limits.nesting.`,
      );
    }
    const inner = new Scope(this.job, this.scope, options);
    msg.labelwire = inner.stamp;
    msg._msgid = `${this.job.id}.${inner.id}`;
    inner.hold();
    this.station.node.send([msg, null]);
    inner.release();
    return inner;
  }

  private takeBack(ends: Iterable<Message>): void {
    let changes: Variables | undefined;
    let removed: string[] | undefined;
    for (const end of ends) {
      // A branch that ends in a message of its own making has changed nothing.
      if (end.variables === undefined) continue;
      const after = Variables.of(end.variables);
      for (const name of after.names) {
        const value = after.values[name]!;
        if (value === this.variables.get(name)) continue;
        const other = (changes ??= Variables.of({})).get(name);
        if (other !== undefined && other !== value) throw disagreement(name, quote(other), quote(value));
        changes.set(name, value);
      }
      for (const name of this.variables.names) if (after.get(name) === undefined) (removed ??= []).push(name);
    }
    for (const name of removed ?? []) {
      const other = changes?.get(name);
      if (other !== undefined) throw disagreement(name, quote(other), 'nothing');
      this.variables.set(name, undefined);
    }
    for (const name of changes?.names ?? []) this.variables.set(name, changes!.get(name));
  }
}

function nameIn(msg: Message, property: 'label' | 'printer'): string | undefined {
  const name: unknown = msg[property];
  if (name === undefined || name === null || name === '') return undefined;
  if (typeof name !== 'object') return String(name);
  throw new LabelwireError('message-invalid', `msg.${property} must be a name, and is an object.`);
}

function disagreement(name: string, one: string, other: string): LabelwireError {
  return new LabelwireError(
    'variables-disagree',
    `One branch inside sets ${name} to ${one} and another to ${other}. Set it in one branch only.`,
  );
}

function countOf(items: Iterable<unknown>): number {
  const iterator = items[Symbol.iterator]();
  let count = 0;
  while (!iterator.next().done) count++;
  return count;
}
