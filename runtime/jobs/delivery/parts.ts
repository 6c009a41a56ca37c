import { setTimeout } from 'node:timers/promises';
import { ignore } from '../../base/async.js';
import type { Engine } from '../../render/engine.js';
import type { Workspace } from '../../workspace/workspace.js';
import type { Events } from '../events.js';
import type { Journal } from '../journal.js';
import type { Ownership } from '../ownership.js';
import type { Store } from '../store/part.js';
import type { Effects } from './spool/chunk-rows.js';

/** What delivery works with. */
export interface Parts {
  workspace: Workspace;
  store: Store;
  events: Events;
  journal: Journal;
  ownership: Ownership;
  engine: Engine;
}

/** What servers tell each other. */
export const TOPICS = {
  /** A printer's state has changed in the store. */
  printer: 'delivery-printer',
  /** Whichever server runs this job's flow should end it. */
  cancel: 'delivery-cancel',
};

export function announce({ events }: Parts, { jobs, queues }: Effects): void {
  for (const job of jobs) events.emit('job', job);
  if (queues.length > 0) events.emit('released', queues);
}

/** The longest time that a timer takes. */
export const NEVER = 2 ** 31 - 1;

/** Ends early, and without an error, when the signal aborts. */
export function sleep(milliseconds: number, signal: AbortSignal): Promise<void> {
  return setTimeout(milliseconds, undefined, { signal }).catch(ignore);
}

export function labelsInWords(count: number): string {
  return count === 1 ? '1 label' : `${count} labels`;
}
