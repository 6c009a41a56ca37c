import type { FlowNode } from './flow-file.js';

/** Nodes that do nothing but send. */
const FEEDS = new Set(['lw-query', 'lw-events', 'catch']);

/**
 * The dashboard takes as long to load as all the rest. With its widgets go the nodes that only they can reach,
 * and the feeds that reach only them.
 */
export function withoutDashboard(flows: FlowNode[]): FlowNode[] {
  const gone = new Set(flows.filter(({ type }) => type.startsWith('ui-')).map(({ id }) => id));
  if (gone.size === 0) return flows;
  const tabs = new Set(flows.filter(({ type }) => type === 'tab').map(({ id }) => id));
  const senders = new Map<string, string[]>();
  for (const { id, wires = [] } of flows) {
    for (const target of wires.flat()) senders.set(target, [...(senders.get(target) ?? []), id]);
  }
  const allGone = (ids: string[] = []): boolean => ids.length > 0 && ids.every((id) => gone.has(id));
  // A node that waits for nothing but its input. Any other may also act by itself, as a Function node can at start.
  const isPassive = ({ type, initialize, live }: FlowNode): boolean =>
    type === 'function' ? !initialize : /^(lw-|change$|switch$)/.test(type) && !live;
  for (let before = 0; before < gone.size;) {
    before = gone.size;
    for (const node of flows) {
      if (!tabs.has(node.z ?? '')) continue;
      const isUnreached = isPassive(node) && allGone(senders.get(node.id));
      if (isUnreached || (FEEDS.has(node.type) && allGone(node.wires?.flat()))) gone.add(node.id);
    }
  }
  return flows.filter(({ id }) => !gone.has(id));
}
