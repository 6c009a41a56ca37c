import { EventEmitter } from 'node:events';
import { ignore } from '../base/async.js';
import type { Log } from '../base/log.js';
import type { Workspace } from '../workspace/workspace.js';
import { Secrecy, withoutSecrets } from './history/sensitive.js';
import type { LogEvent } from './log-event.js';
import type { Store } from './store/part.js';
import eventsPart from './store/parts/events.js';
import type { JobSummary } from './summary.js';

export interface EventMap {
  /** A job has changed in the store. */
  job: [job: JobSummary];
  /** These queues have new work. */
  released: [printers: string[]];
  log: [event: LogEvent];
}

/** A log that keeps an event's fields beside its message. */
export interface EventLog extends Log {
  event?(event: LogEvent): void;
}

export class Events extends EventEmitter<EventMap> {
  private readonly secrecy?: Secrecy;
  private actionsRun: LogEvent[] = [];

  /** Without a store, nothing is kept. */
  constructor(
    private readonly log: EventLog,
    private readonly store?: Store,
    private readonly workspace?: Workspace,
  ) {
    super();
    this.setMaxListeners(0);
    this.secrecy = workspace && new Secrecy(workspace);
  }

  /** Adds to the event log. `shown` says that the process's own log has it already. */
  record(happened: Omit<LogEvent, 'at'>, shown = false): void {
    const message = withoutSecrets(this.secrecy?.text(happened.message) ?? happened.message);
    const event = { at: new Date().toISOString(), ...happened, message };
    if (!shown) this.show(event);
    this.keep([...this.actionsRun.splice(0), event]);
    this.emit('log', event);
  }

  /** Whether `actionRan` is wanted. */
  get keepsActions(): boolean {
    return this.workspace?.settings.log.actions ?? false;
  }

  /** There can be several for each label, so they go to the event log alone, many at a time. */
  actionRan({
    job,
    trigger,
    node,
    where,
  }: {
    job: string;
    trigger: string;
    node: string;
    where?: string;
  }): void {
    const message = where ? `${where}: ran ${node}` : `Ran ${node}`;
    const event = {
      at: new Date().toISOString(),
      type: 'action',
      level: 'info',
      message,
      job,
      trigger,
    } as const;
    if (this.actionsRun.push(event) === 1) setImmediate(() => this.keep(this.actionsRun.splice(0)));
  }

  private show(event: LogEvent): void {
    if (this.log.event) this.log.event(event);
    else this.log[event.level === 'warning' ? 'warn' : event.level](event.message);
  }

  private keep(events: LogEvent[]): void {
    // A full disk is reported by the job that it refuses.
    if (events.length) this.store?.part(eventsPart).add(events).catch(ignore);
  }
}
