// For commands whose work the REST routes do, with or without a server.
import type { JobSummary } from '../jobs/summary.js';
import type { Service } from '../service/service.js';
import { workspaceFolder, type CommonOptions } from './command-kit.js';

type Call = [method: string, path: string, body?: object];

async function through<Result>(
  options: CommonOptions,
  call: Call,
  withoutServer: (result: Result, service: Service) => Result | Promise<Result>,
): Promise<Result> {
  const { inWorkspace } = await import('./client.js');
  return inWorkspace(workspaceFolder(options.workspace), {
    throughServer: (server) => server.call<Result>(...call),
    async asOwner(service) {
      const [{ mountApi, routerOf }, { OWNER }] = await Promise.all([
        import('../api/mount.js'),
        import('../access/caller.js'),
      ]);
      await mountApi(service);
      return withoutServer(await routerOf(service).ask<Result>(OWNER, ...call), service);
    },
  });
}

export function callRoute<Result>(options: CommonOptions, ...call: Call): Promise<Result> {
  return through<Result>(options, call, (result) => result);
}

/** For a route that queues labels: with no server, the command sends that job itself. */
export function callAndDeliver(options: CommonOptions, ...call: Call): Promise<JobSummary> {
  return through<JobSummary>(options, call, (job, { delivery }) =>
    job.labels.queued > 0 ? delivery.deliverJob(job.id) : job,
  );
}

/** For states that only a running server keeps up to date. */
export function callForStates<Result>(options: CommonOptions, ...call: Call): Promise<Result> {
  return through<Result>(options, call, (result, { log, ownership }) => {
    if (!ownership.shared) log.warn('No server is running, so these states are the last that were known.');
    return result;
  });
}
