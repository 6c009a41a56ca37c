import { setTimeout as sleep } from 'node:timers/promises';
import { deferred, ignore } from '../base/async.js';
import { LabelwireError, messageOf, systemCode } from '../base/errors.js';
import { fold } from '../base/names.js';
import type { Events } from '../jobs/events.js';
import type { Input } from '../jobs/input.js';
import type { Journal, Receipt } from '../jobs/journal.js';
import type { Runner } from '../jobs/lane.js';
import type { Ownership } from '../jobs/ownership.js';
import type { Preview } from '../jobs/preview.js';
import type { Store } from '../jobs/store/part.js';
import type { JobSummary } from '../jobs/summary.js';
import type { Workspace } from '../workspace/workspace.js';
import type { Intake, Listener, Source } from './intake.js';
import { saveInput } from './save-input.js';
import { Warnings } from './warnings.js';

export const TRIGGER_STATES = ['starting', 'running', 'standby', 'stopped', 'faulted'] as const;

export interface TriggerStatus {
  /** `standby`: another server reads its source. */
  state: (typeof TRIGGER_STATES)[number];
  /** Why it has faulted. */
  detail?: string;
  address?: string;
  jobs: number;
  failed: number;
  lastJobAt?: string;
}

export interface TriggerIdentity {
  name: string;
  type: string;
  nodeId: string;
}

export interface TriggerSpec extends TriggerIdentity {
  runner: Runner;
  source: Source;
  /** A folder for a copy of each input. */
  saveTo?: string;
  preview(input: Input): Promise<Preview>;
  onStatus(status: TriggerStatus): void;
}

export interface TriggerParts {
  workspace: Workspace;
  store: Store;
  journal: Journal;
  events: Events;
  ownership: Ownership;
}

const FIRST_RETRY_MILLISECONDS = 250;
const LONGEST_RETRY_MILLISECONDS = 5000;
/** Servers lock an account that keeps giving a wrong password. */
const LOGIN_RETRY_MILLISECONDS = 60_000;

/** The life cycle that all triggers share. */
export class Trigger {
  readonly status: TriggerStatus = { state: 'starting', jobs: 0, failed: 0 };
  /** Resolves once it has made its first try at starting, or is stopped. */
  settled: Promise<void>;
  private settling = deferred();
  private running?: AbortController;
  private listener?: Listener;
  private standIn?: Listener;
  private readonly lane: string;
  private readonly warnings: Warnings;
  private readonly detach: () => void;

  constructor(
    readonly spec: TriggerSpec,
    private readonly parts: TriggerParts,
  ) {
    this.settled = this.settling.promise;
    this.lane = `trigger:${fold(spec.name)}`;
    this.warnings = new Warnings((message) => this.record('trigger-warning', 'warning', message));
    this.detach = parts.journal.attach(this.lane, {
      ...spec.runner,
      run: (job) =>
        job.input.live instanceof LabelwireError ? Promise.reject(job.input.live) : spec.runner.run(job),
    });
  }

  start(): void {
    if (this.running) return;
    void this.standIn?.close();
    this.standIn = undefined;
    if (this.status.state !== 'starting') this.settled = (this.settling = deferred()).promise;
    this.show('starting');
    void this.keepListening((this.running = new AbortController()).signal);
  }

  async stop(): Promise<void> {
    const closing = this.halt();
    this.standIn ??= this.spec.source.whileStopped?.(this.spec.name);
    await closing;
  }

  /** It goes on `starting`, and says what it waits for. */
  heldUpBy(cause: string): void {
    if (this.status.state !== 'starting' || this.running || cause === this.status.detail) return;
    this.record('trigger-fault', 'error', cause);
    this.show('starting', cause);
  }

  async remove(): Promise<void> {
    this.detach();
    await Promise.all([this.halt(), this.standIn?.close()]);
  }

  async accept(input: Input): Promise<Receipt> {
    const { spec, status } = this;
    const receipt = await this.parts.journal.accept({ lane: this.lane, trigger: spec.name }, input);
    if (receipt.repeat) return receipt;
    if (spec.saveTo) {
      await saveInput(spec.saveTo, receipt.id, input).catch((error: unknown) =>
        this.warnings.add(`The input cannot be saved in ${spec.saveTo}: ${messageOf(error)}`),
      );
    }
    receipt.outcome().then(({ state, receivedAt }) => {
      status.jobs++;
      if (state === 'failed') status.failed++;
      status.lastJobAt = receivedAt;
      spec.onStatus(status);
    }, ignore);
    return receipt;
  }

  /** Runs it on the given data, or else on what is waiting at its source, whether or not it is started. */
  async execute(given?: Input): Promise<JobSummary[]> {
    const { source } = this.spec;
    const receipts: Promise<Receipt>[] = [];
    const accept = (input: Input): Promise<Receipt> => receipts[receipts.push(this.accept(input)) - 1]!;
    if (given) await accept(source.adopt?.(given) ?? given);
    else if (!source.fetch) throw this.needsData();
    else if (this.status.state === 'standby') {
      throw new LabelwireError(
        'trigger-elsewhere',
        `Another server reads the source of ${this.spec.name}. Execute it there.`,
      );
    } else await source.fetch(this.intake(this.parts.store, ignore, accept));
    return Promise.all(receipts.map(async (receipt) => (await receipt).outcome()));
  }

  /** The same, while printing, writing, counting and acknowledging nothing. */
  async preview(given?: Input): Promise<Preview> {
    const { source, name } = this.spec;
    if (given) return this.spec.preview(source.adopt?.(given) ?? given);
    if (!source.peek) throw this.needsData();
    const input = await source.peek(this.intake(this.parts.store, ignore));
    if (!input) throw new LabelwireError('nothing-waiting', `Nothing is waiting for the trigger ${name}.`);
    return this.spec.preview(input);
  }

  private needsData(): LabelwireError {
    return new LabelwireError(
      'data-needed',
      `The trigger ${this.spec.name} waits for a sender, and has nothing to read by itself. Give it data.`,
    );
  }

  private async halt(): Promise<void> {
    const { listener } = this;
    this.listener = undefined;
    this.running?.abort();
    this.running = undefined;
    this.show('stopped');
    await closeQuietly(listener);
  }

  private async keepListening(stopped: AbortSignal): Promise<void> {
    let pause = FIRST_RETRY_MILLISECONDS;
    let refusals = 0;
    while (!stopped.aborted) {
      const began = performance.now();
      const error = await this.listenUntilFault(stopped).catch((thrown: unknown) => thrown);
      if (stopped.aborted) return;
      if (error) this.showFault(messageOf(error));
      if (performance.now() - began > LONGEST_RETRY_MILLISECONDS) pause = FIRST_RETRY_MILLISECONDS;
      refusals = systemCode(error) === 'login-refused' ? refusals + 1 : 0;
      const wait = refusals > 1 ? LOGIN_RETRY_MILLISECONDS : pause;
      await sleep(wait, undefined, { signal: stopped }).catch(ignore);
      pause = Math.min(pause * 2, LONGEST_RETRY_MILLISECONDS);
    }
  }

  /** Gives the fault, or nothing where the trigger was stopped or another server took its source. */
  private async listenUntilFault(stopped: AbortSignal): Promise<unknown> {
    const { source } = this.spec;
    const claim = source.claim && (await this.claim(source.claim(), stopped));
    const ended = deferred<unknown>();
    const end = (): void => ended.resolve(undefined);
    const signals = claim ? [stopped, claim.lost] : [stopped];
    for (const signal of signals) signal.addEventListener('abort', end);
    const accept = async (input: Input): Promise<Receipt> => {
      claim?.lost.throwIfAborted();
      return this.accept(input);
    };
    try {
      if (signals.some(({ aborted }) => aborted)) return undefined;
      const listener = await source.listen(
        this.intake(claim?.store ?? this.parts.store, ended.resolve, accept),
      );
      if (stopped.aborted) return await closeQuietly(listener);
      this.listener = listener;
      if (this.status.state === 'faulted') this.record('trigger-recovered', 'info', 'It is running again.');
      this.show('running', undefined, listener.address);
      const fault = await ended.promise;
      if (this.listener === listener) {
        this.listener = undefined;
        await closeQuietly(listener);
      }
      return fault;
    } finally {
      for (const signal of signals) signal.removeEventListener('abort', end);
      await claim?.release().catch(ignore);
    }
  }

  private async claim(name: string, stopped: AbortSignal): ReturnType<Ownership['claim']> {
    const standingBy = setTimeout(() => stopped.aborted || this.show('standby'), 500);
    try {
      return await this.parts.ownership.claim(name, stopped);
    } finally {
      clearTimeout(standingBy);
    }
  }

  private intake(
    store: Store,
    fault: Intake['fault'],
    accept = (input: Input) => this.accept(input),
  ): Intake {
    return {
      name: this.spec.name,
      workspace: this.parts.workspace,
      store,
      portName: (port) => (this.parts.ownership.shared || port === 0 ? this.lane : String(port)),
      accept,
      refuse: (input, cause) => accept({ ...input, once: true, live: cause }),
      fault,
      warn: (message) => this.warnings.add(message),
    };
  }

  private showFault(detail: string): void {
    if (detail !== this.status.detail) this.record('trigger-fault', 'error', detail);
    this.show('faulted', detail);
  }

  private record(type: string, level: 'info' | 'warning' | 'error', text: string): void {
    const { name } = this.spec;
    this.parts.events.record({ type, level, message: `Trigger ${name}: ${text}`, trigger: name });
  }

  private show(state: TriggerStatus['state'], detail?: string, address?: string): void {
    Object.assign(this.status, { state, detail, address });
    if (state !== 'starting') this.settling.resolve();
    this.spec.onStatus(this.status);
  }
}

async function closeQuietly(listener: Listener | undefined): Promise<void> {
  try {
    await listener?.close();
  } catch {
    // A source that has broken often cannot be closed either.
  }
}
