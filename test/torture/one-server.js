// A site is what the torture runs against. For another kind, give `torture` a function like this one.
import { startServer } from '../support/server.js';

/**
 * - `server()` gives a server to talk to. It may be down at that moment.
 * - `kill(random)` is the fault that is counted, and ends with the site running again.
 * - `faults` are lesser ones, by name. Those that can cut a sender off are listed in `cutting`.
 */
export async function oneServer(workspace) {
  const server = await startServer(workspace, { editor: true });
  const flows = JSON.parse(workspace.read('flows.json'));
  return {
    server: () => server,
    async kill() {
      await server.kill();
      await server.start();
    },
    faults: { deploy: () => server.deploy(flows) },
    cutting: [],
    close: () => server.kill(),
  };
}
