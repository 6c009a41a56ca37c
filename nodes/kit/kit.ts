import type { Service } from '../../runtime/service/service.js';
import type { NodeContext } from './define.js';
import type { Red, RedNode } from './red.js';
import type { Tracker } from './tracker.js';

/** What all nodes of one Node-RED share. */
export interface Kit {
  readonly red: Red;
  readonly service: Service;
  readonly tracker: Tracker;
  /** Whether a deployed Catch node could see the node's errors. */
  mayBeCaught(node: RedNode): boolean;
}

/** A deployed node, as its steps need it. */
export interface Station {
  readonly kit: Kit;
  readonly node: RedNode;
  readonly context: NodeContext;
}
