import { ignore } from '../base/async.js';
import { messageOf } from '../base/errors.js';
import { fold } from '../base/names.js';
import type { Events } from '../jobs/events.js';
import type { Input } from '../jobs/input.js';
import type { Journal, Receipt } from '../jobs/journal.js';
import type { Runner } from '../jobs/lane.js';
import type { Intake, Listener } from './intake.js';

export interface TriggerStatus {
  state: 'starting' | 'running' | 'stopped' | 'faulted';
  detail?: string;
  jobs: number;
  failed: number;
}

export interface TriggerIdentity {
  name: string;
  type: string;
  nodeId: string;
}

export interface TriggerSpec extends TriggerIdentity {
  runner: Runner;
  listen(intake: Intake): Promise<Listener>;
  onStatus(status: TriggerStatus): void;
}

const FIRST_RETRY_MILLISECONDS = 250;
const LONGEST_RETRY_MILLISECONDS = 5000;

/** The life cycle that all triggers share. */
export class Trigger {
  readonly status: TriggerStatus = { state: 'stopped', jobs: 0, failed: 0 };
  private listening?: Promise<Listener | void>;
  private retry?: NodeJS.Timeout;
  private retryAfter = FIRST_RETRY_MILLISECONDS;
  private readonly lane: string;
  private readonly detach: () => void;

  constructor(
    readonly spec: TriggerSpec,
    private readonly journal: Journal,
    private readonly events: Events,
    private readonly onRemove: () => void,
  ) {
    this.lane = `trigger:${fold(spec.name)}`;
    this.detach = journal.attach(this.lane, spec.runner);
  }

  start(): void {
    if (this.listening) return;
    if (this.status.state === 'stopped') this.show('starting');
    const fault = (error: unknown): void => void (this.listening === listening && this.fail(error));
    const listening: Promise<Listener | void> = Promise.resolve()
      .then(() => this.spec.listen({ name: this.spec.name, accept: (input) => this.accept(input), fault }))
      .then((listener) => {
        this.retryAfter = FIRST_RETRY_MILLISECONDS;
        if (this.listening === listening) this.show('running');
        return listener;
      }, fault);
    this.listening = listening;
  }

  async stop(): Promise<void> {
    this.show('stopped');
    await this.closeListener();
  }

  async remove(): Promise<void> {
    this.onRemove();
    this.detach();
    await this.stop();
  }

  async accept(input: Input): Promise<Receipt> {
    const receipt = await this.journal.accept({ lane: this.lane, trigger: this.spec.name }, input);
    if (!receipt.repeat) {
      receipt.outcome().then(({ state }) => {
        this.status.jobs++;
        if (state === 'failed') this.status.failed++;
        this.spec.onStatus(this.status);
      }, ignore);
    }
    return receipt;
  }

  private fail(error: unknown): void {
    const { name } = this.spec;
    const detail = messageOf(error);
    if (detail !== this.status.detail) {
      this.events.record({
        type: 'trigger-fault',
        level: 'error',
        message: `Trigger ${name}: ${detail}`,
        trigger: name,
      });
    }
    this.show('faulted', detail);
    void this.closeListener().then(() => {
      if (this.status.state !== 'faulted') return;
      this.retry = setTimeout(() => this.start(), this.retryAfter);
      this.retryAfter = Math.min(this.retryAfter * 2, LONGEST_RETRY_MILLISECONDS);
    });
  }

  private async closeListener(): Promise<void> {
    const { listening } = this;
    this.listening = undefined;
    clearTimeout(this.retry);
    await listening?.then((listener) => listener?.close()).catch(ignore);
  }

  private show(state: TriggerStatus['state'], detail?: string): void {
    Object.assign(this.status, { state, detail });
    this.spec.onStatus(this.status);
  }
}
