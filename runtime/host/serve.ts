// `labelwire start` and `labelwire run`, from the first step to a clean stop.
import { join, resolve } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { Gate } from '../api/gate.js';
import { mountApi } from '../api/mount.js';
import { deferred } from '../base/async.js';
import { messageOf } from '../base/errors.js';
import { Service } from '../service/service.js';
import { readFlowFile } from '../workspace/flow-file.js';
import { withoutDashboard } from '../workspace/without-dashboard.js';
import { Listener } from './listener.js';
import { ServerLog } from './logging.js';
import { commonSettings, headlessNodeRed, startFlows, type NodeRed } from './node-red.js';

export interface ServeOptions {
  port: number;
  host: string;
  flows?: string;
  stopped?: boolean;
  /** With the editor and the pages. */
  editor: boolean;
}

/** A trigger whose server is slow to answer must not hold up the others. */
const MOST_TRIGGER_WAIT_MILLISECONDS = 3000;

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

async function triggersStarted({ triggers }: Service): Promise<void> {
  for (const end = Date.now() + MOST_TRIGGER_WAIT_MILLISECONDS; !triggers.ready && Date.now() < end;)
    await sleep(5);
}

/** Resolves after a clean stop. */
export async function serve(folder: string, options: ServeOptions): Promise<void> {
  const stopping = stopRequest();
  const log = new ServerLog();
  const flowFile = options.flows ? resolve(options.flows) : join(folder, 'flows.json');
  const flows = readFlowFile(flowFile);
  const service = await Service.open(folder, {
    mode: 'server',
    log,
    stopped: options.stopped,
    port: options.port,
  });
  log.workspace = service.workspace;
  // A promise that a Function node has left behind must not stop the plant's labels.
  process.on('unhandledRejection', (error) => log.error(`Unhandled: ${messageOf(error)}`));
  const ready = deferred();
  let listener: Listener | undefined;
  let nodeRed: NodeRed | undefined;
  try {
    await mountApi(service);
    listener = await Listener.create(service, options.host);
    const { server, names } = listener;
    const settings = commonSettings(service, flowFile, log);
    nodeRed = options.editor
      ? (await import('./editor-host.js')).editorNodeRed(service, settings, server)
      : headlessNodeRed(withoutDashboard(flows), settings, server);
    server.on('request', nodeRed.app);
    service.http.attach(server);
    new Gate(service, { pages: options.editor, names, ready: ready.promise }).guard(server);
    const url = await listener.listen(options.port);
    await service.start();
    await startFlows(nodeRed).catch((error: unknown) => {
      // In the editor the flows can be mended.
      if (!options.editor) throw error;
      log.error(messageOf(error));
    });
    await triggersStarted(service);
    ready.resolve();
    await service.announce(url);
    log.event({
      type: 'started',
      level: 'info',
      message: `Labelwire is running at ${url}/ on the workspace ${folder}`,
    });
    if (options.editor) log.info(`The Print Manager is at ${url}/labelwire/`);
    await stopping;
    log.info('Stopping');
    await service.drain();
  } finally {
    await nodeRed?.stop().catch((error: unknown) => log.error(messageOf(error)));
    await service.close();
    listener?.server.close();
  }
}
