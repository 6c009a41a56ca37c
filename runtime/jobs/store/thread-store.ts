import { Worker } from 'node:worker_threads';
import { deferred, ignore, type Deferred } from '../../base/async.js';
import { LabelwireError, messageOf, type ErrorReport } from '../../base/errors.js';
import type { Methods, Part, Store } from './part.js';

/** The part '' is the thread itself. `session` ties a call to one connection of a shared database. */
export type Call = [id: number, part: string, method: string, parameters: unknown[], session?: number];
/** With the id 0, a notice that nobody asked for. */
export type Answer = [id: number, result: unknown, error?: ErrorReport];

const LINGER_MILLISECONDS = 3;

/** Passes each call to the thread that holds the database, so that no wait for it stops the flows. */
export class ThreadStore implements Store {
  readonly part: Store['part'] = this.partsIn(undefined);
  private thread?: Worker;
  private unavailable?: LabelwireError;
  private outbox: Call[] = [];
  private posting?: NodeJS.Immediate;
  private lingering?: NodeJS.Timeout;
  private lastId = 0;
  private readonly unanswered = new Map<number, Deferred<unknown>>();

  /** The thread starts with the first call. */
  constructor(
    private readonly script: URL,
    private readonly options: unknown,
    private readonly onNotice: (notice: never) => void = ignore,
  ) {}

  /** Opens and migrates the database now, so that a fault shows at start. */
  async open(): Promise<void> {
    await this.call('', 'open', []);
  }

  async close(): Promise<void> {
    const closing = this.thread || this.outbox.length ? this.call('', 'close', []).catch(ignore) : undefined;
    this.unavailable ??= new LabelwireError('store-unavailable', 'Labelwire is stopping.');
    await closing;
    await this.thread?.terminate();
  }

  partsIn(session: number | undefined): Store['part'] {
    const parts = new Map<Part, Methods>();
    return <M extends Methods>(part: Part<M>): M => {
      let methods = parts.get(part);
      if (!methods) {
        const names = Object.keys(part.methods(undefined as never));
        const remote =
          (name: string) =>
          (...parameters: unknown[]) =>
            this.call(
              part.name,
              name,
              parameters,
              session,
              part.unhurried?.[name]?.(...(parameters as never[])),
            );
        parts.set(part, (methods = Object.fromEntries(names.map((name) => [name, remote(name)]))));
      }
      return methods as M;
    };
  }

  call(
    part: string,
    method: string,
    parameters: unknown[],
    session?: number,
    unhurried = false,
  ): Promise<unknown> {
    if (this.unavailable) return Promise.reject(this.unavailable);
    const answer = deferred<unknown>();
    this.unanswered.set(++this.lastId, answer);
    this.outbox.push([this.lastId, part, method, parameters, session]);
    if (!unhurried) this.posting ??= setImmediate(() => this.post());
    else if (!this.posting) this.lingering ??= setTimeout(() => this.post(), LINGER_MILLISECONDS);
    return answer.promise;
  }

  private post(): void {
    clearImmediate(this.posting);
    clearTimeout(this.lingering);
    this.posting = this.lingering = undefined;
    const calls = this.outbox;
    this.outbox = [];
    const thread = (this.thread ??= this.startThread());
    thread.ref();
    try {
      thread.postMessage(calls);
    } catch (error) {
      this.receive(calls.map(([id]) => [id, undefined, { code: 'internal', message: messageOf(error) }]));
    }
  }

  private startThread(): Worker {
    const thread = new Worker(this.script, { workerData: this.options });
    thread.on('message', (answers: Answer[]) => this.receive(answers));
    thread.on('error', (error) => {
      this.unavailable = new LabelwireError(
        'store-unavailable',
        `The journal has failed: ${messageOf(error)}`,
      );
      for (const answer of this.unanswered.values()) answer.reject(this.unavailable);
      this.unanswered.clear();
    });
    return thread;
  }

  private receive(answers: Answer[]): void {
    for (const [id, result, error] of answers) {
      const answer = this.unanswered.get(id);
      this.unanswered.delete(id);
      if (id === 0) this.onNotice(result as never);
      else if (error) answer?.reject(new LabelwireError(error.code, error.message));
      else answer?.resolve(result);
    }
    if (this.unanswered.size === 0) this.thread?.unref();
  }
}
