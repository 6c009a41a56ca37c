import { randomBytes } from 'node:crypto';
import { existsSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { within, type MaybePromise } from '../base/async.js';
import { LabelwireError } from '../base/errors.js';
import type { Log } from '../base/log.js';
import { importFolder } from '../base/package.js';
import { previewCounters, storedCounters } from '../jobs/counters.js';
import { Delivery } from '../jobs/delivery/delivery.js';
import { Events } from '../jobs/events.js';
import type { Input } from '../jobs/input.js';
import type { Job } from '../jobs/job.js';
import { Journal } from '../jobs/journal.js';
import { soleOwnership, type Ownership } from '../jobs/ownership.js';
import { preview, type Preview } from '../jobs/preview.js';
import type { Store } from '../jobs/store/part.js';
import { SqliteStore } from '../jobs/store/sqlite-store.js';
import type { Counters } from '../labels/model.js';
import { Engine } from '../render/engine.js';
import { Dispatcher } from '../sources/http/dispatcher.js';
import { Triggers } from '../sources/triggers.js';
import { tryLock, type Lock } from '../workspace/lock.js';
import { removeServerFile, writeServerFile } from '../workspace/server-file.js';
import { Workspace } from '../workspace/workspace.js';

export interface ServiceOptions {
  /** `server` runs everything. `command` takes the lock for one job of its own. `offline` changes nothing. */
  mode: 'server' | 'command' | 'offline';
  log: Log;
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
  readonly events: Events;
  readonly ownership: Ownership;
  readonly journal: Journal;
  readonly delivery: Delivery;
  readonly triggers: Triggers;
  readonly counters: Counters;
  readonly http = new Dispatcher();
  /** The shared pool. */
  readonly engine = new Engine({ name: 'shared' });
  /** Every pool: the shared one, and those of `lw-engine` nodes. */
  readonly engines = new Set([this.engine]);
  /** What commands on this machine log in with. They find it in data/. */
  readonly commandToken = randomBytes(32).toString('base64url');
  private flowsRunning = false;
  private readonly stops: (() => MaybePromise)[] = [];

  private constructor(
    readonly workspace: Workspace,
    readonly store: Store,
    private readonly lock: Lock | undefined,
    { mode, log, stopped = false }: ServiceOptions,
  ) {
    this.log = log;
    this.serving = mode === 'server';
    const events = (this.events = new Events(log, mode === 'offline' ? undefined : store, workspace));
    const counters = (this.counters = storedCounters(store, workspace, events));
    const journal = (this.journal = new Journal(store, events, (engine = this.engine) => ({
      workspace,
      engine,
      counters,
    })));
    const ownership = (this.ownership = soleOwnership(store));
    const parts = { workspace, store, events, journal, ownership, engine: this.engine };
    const triggerOptions = { ...parts, serving: this.serving, stopped };
    this.delivery = new Delivery(parts);
    this.triggers = new Triggers(triggerOptions);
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
    const file = join(workspace.dataFolder, 'journal.sqlite');
    if (options.mode === 'offline') {
      const store = new SqliteStore(
        existsSync(file) ? { file, readonly: true } : { file: ':memory:', readonly: false },
      );
      return (service = new Service(workspace, store, undefined, options));
    }
    const lock = await tryLock(workspace.dataFolder);
    if (!lock)
      throw new LabelwireError(
        'workspace-locked',
        `Another Labelwire is using ${workspace.folder}. Stop it first.`,
      );
    removeServerFile(workspace.dataFolder);
    return (service = new Service(workspace, new SqliteStore({ file, readonly: false }), lock, options));
  }

  /** Whether the flows run and their triggers have started. */
  get healthy(): boolean {
    return this.flowsRunning && this.triggers.ready;
  }

  /** For a server: picks up where the last one stopped. */
  async start(): Promise<void> {
    rmSync(this.workspace.temporaryFolder, { recursive: true, force: true });
    await this.journal.recover();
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
    await this.store.close();
    this.lock?.release();
  }
}
