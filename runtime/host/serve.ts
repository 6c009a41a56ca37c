// `labelwire start` and `labelwire run`, from the first step to a clean stop.
import { once } from 'node:events';
import { createServer, type Server } from 'node:http';
import type { AddressInfo } from 'node:net';
import { join, resolve } from 'node:path';
import { mountApi } from '../api/mount.js';
import { LabelwireError, messageOf, systemCode } from '../base/errors.js';
import { Service } from '../service/service.js';
import { readFlowFile } from '../workspace/flow-file.js';
import { serverLog as log } from './logging.js';
import { commonSettings, headlessNodeRed, startFlows, type NodeRed } from './node-red.js';
import { withoutDashboard } from './node-sets.js';

export interface ServeOptions {
  port: number;
  host: string;
  flows?: string;
  stopped?: boolean;
  /** With the editor and the pages. */
  editor: boolean;
}

async function listen(server: Server, { port, host }: ServeOptions): Promise<string> {
  try {
    await once(server.listen(port, host), 'listening');
  } catch (error) {
    const cause =
      systemCode(error) === 'EADDRINUSE' ? 'it is in use. Choose another with --port' : messageOf(error);
    throw new LabelwireError('port-unavailable', `Cannot listen on ${host}:${port}: ${cause}.`);
  }
  const { address, family, port: bound } = server.address() as AddressInfo;
  const own = { '0.0.0.0': '127.0.0.1', '::': '::1' }[address] ?? address;
  return `http://${family === 'IPv6' ? `[${own}]` : own}:${bound}`;
}

/** A second signal ends the process at once, which the journal is made to survive. */
function stopRequest(): Promise<void> {
  let requested = false;
  return new Promise((done) => {
    for (const signal of ['SIGTERM', 'SIGINT', 'SIGBREAK'] as const) {
      process.on(signal, () => {
        // npm passes a terminal's Ctrl-C on, so that it arrives twice.
        if (requested) process.exit(1);
        setTimeout(() => (requested = true), 500);
        done();
      });
    }
  });
}

/** Resolves after a clean stop. */
export async function serve(folder: string, options: ServeOptions): Promise<void> {
  const stopping = stopRequest();
  const flowFile = options.flows ? resolve(options.flows) : join(folder, 'flows.json');
  const flows = readFlowFile(flowFile);
  const service = await Service.open(folder, { mode: 'server', log, stopped: options.stopped });
  // A promise that a Function node has left behind must not stop the plant's labels.
  process.on('unhandledRejection', (error) => log.error(`Unhandled: ${messageOf(error)}`));
  const server = createServer();
  let nodeRed: NodeRed | undefined;
  try {
    const settings = commonSettings(service, flowFile, log);
    nodeRed = options.editor
      ? (await import('./editor-host.js')).editorNodeRed(settings, server)
      : headlessNodeRed(withoutDashboard(flows), settings, server);
    server.on('request', nodeRed.app);
    service.http.attach(server);
    await mountApi(service);
    const url = await listen(server, options);
    await service.start();
    await startFlows(nodeRed).catch((error: unknown) => {
      // In the editor the flows can be mended.
      if (!options.editor) throw error;
      log.error(messageOf(error));
    });
    await service.announce(url);
    log.info(`Labelwire is running at ${url}/ on the workspace ${folder}`);
    await stopping;
    log.info('Stopping');
    await service.drain();
  } finally {
    await nodeRed?.stop().catch((error: unknown) => log.error(messageOf(error)));
    await service.close();
    server.close();
  }
}
