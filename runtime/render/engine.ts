import { availableParallelism } from 'node:os';
import type { Piscina } from 'piscina';
import { LabelwireError, messageOf, type ErrorReport } from '../base/errors.js';
import type { Inspection } from './inspect.js';
import type { RenderResult, RenderTask } from './task.js';

const IDLE_MILLISECONDS = 5 * 60_000;

export interface EngineLoad {
  name: string;
  /** The most threads that it runs. */
  threads: number;
  /** Tasks in a thread, and tasks that wait for one. */
  running: number;
  queued: number;
  /** Physical labels rendered since the start. */
  labels: number;
}

/** A pool of rendering threads, which start when there is work and go when there has been none for a while. */
export class Engine {
  readonly name: string;
  readonly threads: number;
  private pool?: Promise<Piscina<RenderTask, unknown>>;
  private readonly tasks = new Set<Promise<unknown>>();
  private labels = 0;

  /** By default one core is left to the flows. */
  constructor({ name, threads }: { name: string; threads?: number }) {
    this.name = name;
    this.threads = threads || Math.max(1, Math.min(8, availableParallelism() - 1));
  }

  /** Bad data is a result. It rejects only where the thread itself fails, and other tasks go on. */
  async render(task: RenderTask): Promise<RenderResult> {
    const result = await this.run<RenderResult>('default', task);
    if ('counts' in result) for (const count of result.counts) this.labels += count;
    return result;
  }

  /** For a designer: the first row as a picture, with the box and the error of each element. */
  async inspect(task: RenderTask): Promise<Inspection> {
    const result = await this.run<Inspection | { problem: ErrorReport }>('inspect', task);
    if ('problem' in result) throw new LabelwireError(result.problem.code, result.problem.message);
    return result;
  }

  load(): EngineLoad {
    const running = Math.min(this.tasks.size, this.threads);
    return {
      name: this.name,
      threads: this.threads,
      running,
      queued: this.tasks.size - running,
      labels: this.labels,
    };
  }

  /** Lets the tasks that it has finish, and stops the threads. */
  async close(): Promise<void> {
    const { pool } = this;
    this.pool = undefined;
    await Promise.allSettled(this.tasks);
    await (await pool)?.destroy();
  }

  private async run<Result>(name: 'default' | 'inspect', task: RenderTask): Promise<Result> {
    this.pool ??= this.start();
    const running = this.pool.then((pool) => pool.run(task, { name }));
    this.tasks.add(running);
    try {
      return (await running) as Result;
    } catch (error) {
      throw new LabelwireError(
        'engine-failed',
        `A thread of the engine "${this.name}" stopped while it rendered ${task.label.name}: ${messageOf(error)}`,
        { cause: error },
      );
    } finally {
      this.tasks.delete(running);
    }
  }

  private async start(): Promise<Piscina<RenderTask, unknown>> {
    const { Piscina } = await import('piscina');
    const pool = new Piscina<RenderTask, unknown>({
      filename: new URL('worker.js', import.meta.url).href,
      minThreads: 0,
      maxThreads: this.threads,
      idleTimeout: IDLE_MILLISECONDS,
    });
    // A thread that fails between tasks has lost nothing, and the next task starts another.
    pool.on('error', () => {});
    return pool;
  }
}
