import { EventEmitter } from 'node:events';
import { ignore } from '../base/async.js';
import type { Log } from '../base/log.js';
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

export class Events extends EventEmitter<EventMap> {
  /** Without a store, nothing is kept. */
  constructor(
    private readonly log: Log,
    private readonly store?: Store,
  ) {
    super();
    this.setMaxListeners(0);
  }

  /** Adds to the event log. `shown` says that the process's own log has it already. */
  record(happened: Omit<LogEvent, 'at'>, shown = false): void {
    const event = { at: new Date().toISOString(), ...happened };
    if (!shown) this.log[event.level === 'warning' ? 'warn' : event.level](event.message);
    // A full disk is reported by the job that it refuses.
    this.store?.part(eventsPart).add(event).catch(ignore);
    this.emit('log', event);
  }
}
