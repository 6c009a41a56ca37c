import { randomBytes } from 'node:crypto';
import { rmSync } from 'node:fs';
import { within, type MaybePromise } from '../base/async.js';
import type { Log } from '../base/log.js';
import { importFolder } from '../base/package.js';
import { Cluster } from '../jobs/cluster/cluster.js';
import { join } from '../jobs/cluster/join.js';
import { previewCounters, storedCounters, type StoredCounters } from '../jobs/counters.js';
import { Delivery } from '../jobs/delivery/delivery.js';
import { Events } from '../jobs/events.js';
import type { Input } from '../jobs/input.js';
import type { Job } from '../jobs/job.js';
import { Journal } from '../jobs/journal.js';
import type { Ownership } from '../jobs/ownership.js';
import { preview, type Preview } from '../jobs/preview.js';
import type { Store } from '../jobs/store/part.js';
import { Engine } from '../render/engine.js';
import { Dispatcher } from '../sources/http/dispatcher.js';
import { Triggers } from '../sources/triggers.js';
import type { Lock } from '../workspace/lock.js';
import { removeServerFile, writeServerFile } from '../workspace/server-file.js';
import { Workspace } from '../workspace/workspace.js';
import { openStorage, type Storage, type StorageOptions } from './storage.js';

export interface ServiceOptions extends StorageOptions {
  /** Leave the triggers off. */
  stopped?: boolean;
}

/** The default export of each file in `features/`: it starts with a server, and may give its own stop. */
export type Feature = (service: Service) => MaybePromise<void | (() => MaybePromise)>;

const DRAIN_MILLISECONDS = 10_000;

/** One open workspace and all that works on it. Nodes come and go with each deploy; this stays. */
export class Service {
  readonly log: Log;
  readonly serving: boolean;
  readonly store: Store;
  readonly events: Events;
  readonly ownership: Ownership;
  readonly journal: Journal;
  readonly delivery: Delivery;
  readonly triggers: Triggers;
  readonly counters: StoredCounters;
  readonly http = new Dispatcher();
  /** The shared pool. */
  readonly engine = new Engine({ name: 'shared' });
  /** Every pool: the shared one, and those of `lw-engine` nodes. */
  readonly engines = new Set([this.engine]);
  /** What commands on this machine log in with. They find it in data/. */
  readonly commandToken = randomBytes(32).toString('base64url');
  /** Of the flows that are deployed, to tell whether another server's are the same. */
  flowsHash = '';
  private readonly lock?: Lock;
  private flowsRunning = false;
  private readonly stops: (() => MaybePromise)[] = [];

  private constructor(
    readonly workspace: Workspace,
    { store, ownership, lock }: Storage,
    { mode, log, stopped = false }: ServiceOptions,
  ) {
    this.log = log;
    this.store = store;
    this.ownership = ownership;
    this.lock = lock;
    this.serving = mode === 'server';
    const events = (this.events = new Events(log, mode === 'offline' ? undefined : store, workspace));
    const counters = (this.counters = storedCounters(store, workspace, events));
    const journal = (this.journal = new Journal(store, ownership, events, (engine = this.engine) => ({
      workspace,
      engine,
      counters,
    })));
    if (ownership instanceof Cluster) join(ownership, journal, events);
    const parts = { workspace, store, events, journal, ownership, engine: this.engine };
    this.delivery = new Delivery(parts);
    this.triggers = new Triggers({ ...parts, serving: this.serving, stopped });
  }

  /** Throws `workspace-locked` where another process owns the workspace, unless `offline`. */
  static async open(folder: string, options: ServiceOptions): Promise<Service> {
    let service: Service | undefined = undefined;
    const report = (level: 'warning' | 'error') => (message: string) => {
      if (service) service.events.record({ type: 'workspace-problem', level, message });
      else options.log.warn(message);
    };
    const workspace = new Workspace(folder, {
      info: options.log.info,
      warn: report('warning'),
      error: report('error'),
    });
    // A broken labelwire.json stops the start, rather than the first job.
    void workspace.settings;
    const storage = await openStorage(workspace, options);
    return (service = new Service(workspace, storage, options));
  }

  /** Whether the flows run and their triggers have started. */
  get healthy(): boolean {
    return this.flowsRunning && this.triggers.ready;
  }

  /** For a server: picks up where the last one stopped. */
  async start(): Promise<void> {
    // On another core while the flows load, so that the first label does not wait for it.
    this.engine.warmUp();
    if (this.ownership instanceof Cluster) {
      const { Handover } = await import('../jobs/cluster/handover.js');
      const handover = new Handover(this.ownership, this.journal);
      this.stops.push(() => handover.stop());
      await handover.start();
    } else {
      rmSync(this.workspace.temporaryFolder, { recursive: true, force: true });
      await this.journal.recover();
    }
    await this.delivery.start();
    for (const feature of await importFolder<Feature>(new URL('features/', import.meta.url))) {
      const stop = await feature(this);
      if (stop) this.stops.push(stop);
    }
  }

  /** Tells commands where this server answers. */
  announce(url: string): Promise<void> {
    return writeServerFile(this.workspace.dataFolder, { url, token: this.commandToken });
  }

  setFlowsRunning(running: boolean): void {
    this.flowsRunning = running;
    if (running && this.serving) this.journal.reviewWaiting();
  }

  preview(
    trigger: string,
    input: Input,
    run: (job: Job) => Promise<void>,
    engine = this.engine,
  ): Promise<Preview> {
    const { workspace, store } = this;
    return preview({ workspace, engine, counters: previewCounters(store, workspace) }, trigger, input, run);
  }

  /** The first half of a clean stop, while the flows still run: no more input, and the jobs in hand finish. */
  async drain(): Promise<void> {
    await within(DRAIN_MILLISECONDS, Promise.all([this.triggers.close(), this.journal.drained()]));
    this.journal.pause();
  }

  async close(): Promise<void> {
    if (this.lock) removeServerFile(this.workspace.dataFolder);
    await this.delivery.stop();
    for (const stop of this.stops.splice(0).reverse()) await stop();
    await Promise.all([...this.engines].map((engine) => engine.close()));
    await this.counters.release();
    await this.store.close();
    this.lock?.release();
  }
}
