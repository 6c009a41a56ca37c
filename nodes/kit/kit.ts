import type { Service } from '../../runtime/service/service.js';
import type { Red } from './red.js';
import type { Tracker } from './tracker.js';

/** What all nodes of one Node-RED share. */
export interface Kit {
  readonly red: Red;
  readonly service: Service;
  readonly tracker: Tracker;
}
