import { within } from '../../runtime/base/async.js';
import { hashOf } from '../../runtime/base/files.js';
import type { Job } from '../../runtime/jobs/job.js';
import { withoutDashboard } from '../../runtime/workspace/without-dashboard.js';
import type { Kit } from './kit.js';
import { pathOf, wrapDeploys } from './red-internals.js';
import type { NodeConfig } from './red.js';
import { stalled } from './tracker.js';

const DRAIN_MILLISECONDS = 10_000;

/** Moving a node does not change a flow. */
function withoutLayout(key: string, value: unknown): unknown {
  return key === 'x' || key === 'y' ? undefined : value;
}

/** A Catch sees no further than its tab. One in a subflow could be on any tab. */
function reachOfCatches(flows: NodeConfig[]): Kit['mayBeCaught'] {
  const homes = new Set(flows.filter(({ type }) => type === 'catch').map(({ z }) => z));
  if (flows.some(({ id, type }) => type === 'subflow' && homes.has(id))) return () => true;
  const tabs = [...homes].map((id) => `${id}/`);
  return (node) => tabs.some((tab) => pathOf(node)?.startsWith(tab) ?? true);
}

/** A deploy starts no new flows, and lets the running ones finish first. The queues are not touched. */
export function handleDeploys(kit: Kit): void {
  const { red, service, tracker } = kit;
  wrapDeploys(async (deploy) => {
    const resume = service.journal.pause();
    try {
      await within(DRAIN_MILLISECONDS, service.journal.flowsFinished());
      return await deploy();
    } finally {
      resume();
    }
  });

  let resume: (() => void) | undefined = service.journal.pause();
  red.events.on('flows:stopping', () => {
    resume ??= service.journal.pause();
    tracker.deploying = true;
    service.setFlowsRunning(false);
  });
  red.events.on('flows:started', ({ config }: { config: { flows: NodeConfig[] } }) => {
    // `labelwire run` has no dashboard, and is to be the same as `labelwire start`.
    service.flowsHash = hashOf(JSON.stringify(withoutDashboard(config.flows), withoutLayout));
    kit.mayBeCaught = reachOfCatches(config.flows);
    tracker.deploying = false;
    resume?.();
    resume = undefined;
    service.setFlowsRunning(true);
  });
}

/** Fails a job whose messages have stopped moving inside other packages' nodes, and names those nodes. */
export function watchForStalls({ service, tracker }: Kit): void {
  const lastMoves = new WeakMap<Job, { activity: number; at: number }>();
  setInterval(() => {
    for (const [job, nodes] of tracker.holders()) {
      const seconds = service.workspace.limits.stallSeconds;
      const last = lastMoves.get(job);
      if (last?.activity !== job.activity)
        lastMoves.set(job, { activity: job.activity, at: performance.now() });
      else if (performance.now() - last.at >= seconds * 1000) job.fail(stalled(nodes, seconds));
    }
  }, 1000).unref();
}
