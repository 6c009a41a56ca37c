export type { User } from '../../runtime/access/accounts.js';
export type { PrinterStatus as Printer } from '../../runtime/jobs/delivery/printer-board.js';
export type { Page } from '../../runtime/jobs/history/conditions.js';
export type { FoundLabel } from '../../runtime/jobs/history/find.js';
export type { StoredEvent } from '../../runtime/jobs/log-event.js';
export type { Pile } from '../../runtime/jobs/store/parts/review.js';
export type { JobSummary as Job, StoredLabel } from '../../runtime/jobs/summary.js';
export type { EngineLoad as Engine } from '../../runtime/render/engine.js';

export interface Trigger {
  name: string;
  type: string;
  state: string;
  detail?: string;
  address?: string;
  jobs: number;
  failed: number;
  lastJobAt?: string;
  fetches: boolean;
}
