// Everything that the kit needs from Node-RED beyond its node API. test/kit covers each.
import { createRequire } from 'node:module';
import type { RedNode } from './red.js';

interface Internals {
  _expectedDoneCount?: number;
  _wireCount?: number;
  _alias?: string;
  _path?: string;
  metric?(): boolean;
  _flow?: { getNode(id: string): RedNode | undefined };
}

/** Whether the node's input handler takes `done`, and so says when it has finished. */
export function takesDone(node: RedNode): boolean {
  return ((node as Internals)._expectedDoneCount ?? 0) > 0;
}

/** An unwired node's `send` does nothing, and calls no hook. */
export function isUnwired(node: RedNode): boolean {
  return (node as Internals)._wireCount === 0;
}

/** Node-RED builds a log entry for each message sent and received, also where no log takes metrics. */
export function skipUnwantedMetrics(node: RedNode): void {
  const internals = node as Internals;
  if (internals.metric?.() === false) internals.metric = () => false;
}

/** The id that the canvas knows the node by: inside a subflow, that of its template. */
export function canvasId(node: RedNode): string {
  return (node as Internals)._alias ?? node.id;
}

/** The ids of the tab and the subflow instances that the node runs in, and its own, with `/` between them. */
export function pathOf(node: RedNode): string | undefined {
  return (node as Internals)._path;
}

export function canReach(source: RedNode, id: string): boolean {
  return (source as Internals)._flow?.getNode(id) !== undefined;
}

type FlowsApi = Record<string, (...parameters: unknown[]) => Promise<unknown>>;

const DEPLOYING_CALLS = ['setFlows', 'addFlow', 'updateFlow', 'deleteFlow', 'setState'];

/**
 * Runs each deploy inside `around`. Node-RED has no hook for this, and `flows:stopping` comes too late to
 * wait in, so the calls of its embedding API, which the editor also goes through, are wrapped.
 */
export function wrapDeploys(around: (deploy: () => Promise<unknown>) => Promise<unknown>): void {
  for (const [path, loaded] of Object.entries(createRequire(import.meta.url).cache)) {
    if (!/@node-red[\\/]runtime[\\/]lib[\\/]api[\\/]flows\.js$/.test(path)) continue;
    const api = loaded!.exports as FlowsApi;
    for (const name of DEPLOYING_CALLS) {
      const original = api[name];
      if (original) api[name] = (...parameters) => around(() => original.apply(api, parameters));
    }
  }
}
