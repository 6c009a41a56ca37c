import { Worker } from 'node:worker_threads';
import { deferred, ignore, type Deferred } from '../../base/async.js';
import { LabelwireError, messageOf, type ErrorReport } from '../../base/errors.js';
import type { Methods, Part, Store } from './part.js';

export interface SqliteOptions {
  /** A path, or `:memory:`. */
  file: string;
  readonly: boolean;
}

export type Call = [id: number, part: string, method: string, parameters: unknown[]];
export type Answer = [id: number, result: unknown, error?: ErrorReport];

/** Passes each call to the thread that holds the file, which starts on the first. */
export class SqliteStore implements Store {
  private thread?: Worker;
  private unavailable?: LabelwireError;
  private outbox: Call[] = [];
  private lastId = 0;
  private readonly unanswered = new Map<number, Deferred<unknown>>();
  private readonly parts = new Map<Part, Methods>();

  constructor(private readonly options: SqliteOptions) {}

  /** Opens and migrates the file now, so that a fault shows at start. */
  async open(): Promise<void> {
    await this.call('', 'open', []);
  }

  part<M extends Methods>(part: Part<M>): M {
    let methods = this.parts.get(part);
    if (!methods) {
      const names = Object.keys(part.methods(undefined as never));
      const remote =
        (name: string) =>
        (...parameters: unknown[]) =>
          this.call(part.name, name, parameters);
      this.parts.set(part, (methods = Object.fromEntries(names.map((name) => [name, remote(name)]))));
    }
    return methods as M;
  }

  async close(): Promise<void> {
    const closing = this.thread || this.outbox.length ? this.call('', 'close', []).catch(ignore) : undefined;
    this.unavailable ??= new LabelwireError('store-unavailable', 'Labelwire is stopping.');
    await closing;
    await this.thread?.terminate();
  }

  private call(part: string, method: string, parameters: unknown[]): Promise<unknown> {
    if (this.unavailable) return Promise.reject(this.unavailable);
    const answer = deferred<unknown>();
    this.unanswered.set(++this.lastId, answer);
    if (this.outbox.push([this.lastId, part, method, parameters]) === 1) setImmediate(() => this.post());
    return answer.promise;
  }

  private post(): void {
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
    const thread = new Worker(new URL('sqlite-thread.js', import.meta.url), { workerData: this.options });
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
      const answer = this.unanswered.get(id)!;
      this.unanswered.delete(id);
      if (error) answer.reject(new LabelwireError(error.code, error.message));
      else answer.resolve(result);
    }
    if (this.unanswered.size === 0) this.thread?.unref();
  }
}
