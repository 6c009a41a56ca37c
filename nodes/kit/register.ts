import { importFolder } from '../../runtime/base/package.js';
import type { MaybePromise } from '../../runtime/base/async.js';
import type { Service } from '../../runtime/service/service.js';
import { fieldsOf, loadDefinitions } from './catalogue.js';
import { construct } from './construct.js';
import type { Definition } from './define.js';
import { handleDeploys, watchForStalls } from './deploy.js';
import { enterFromCatch } from './entry.js';
import { NOT_LOADED } from './harmless.js';
import type { Kit } from './kit.js';
import { serviceInHostNodeRed } from './palette.js';
import type { NodeConfig, Red, RedNode } from './red.js';
import { Tracker } from './tracker.js';

/** The default export of each file in `nodes/kit/extensions/`: a part that needs Node-RED, and is no node. */
export type Extension = (kit: Kit, definitions: Definition[]) => MaybePromise;

let ownService: Service | undefined;

/** Labelwire's own commands open the workspace themselves, before they start Node-RED. */
export function useService(service: Service): void {
  ownService = service;
}

function registerNode(kit: Kit, definition: Definition): void {
  const secrets = Object.entries(fieldsOf(definition)).filter(([, { secret }]) => secret);
  kit.red.nodes.registerType(
    definition.type,
    function (this: RedNode, config: NodeConfig) {
      construct(kit, definition, this, config);
    },
    { credentials: Object.fromEntries(secrets.map(([name]) => [name, { type: 'password' }])) },
  );
}

/** Node-RED drops `credentials` from a flow file that it loads, which would leave a trigger without its login. */
function takeWrittenCredentials(red: Red): void {
  red.events.on('flows:starting', ({ config }: { config: { flows: NodeConfig[] } }) => {
    for (const { id, credentials } of config.flows) {
      if (credentials && typeof credentials === 'object') red.nodes.addCredentials(id, credentials);
    }
  });
}

/** Node-RED's way in. */
export async function register(red: Red): Promise<void> {
  const service = ownService ?? (await serviceInHostNodeRed(red));
  const kit: Kit = { red, service, tracker: new Tracker(), mayBeCaught: () => false };
  kit.tracker.attach(red.hooks);
  kit.tracker.onCatch = (msg) => enterFromCatch(kit, msg);
  handleDeploys(kit);
  watchForStalls(kit);
  takeWrittenCredentials(red);

  const definitions = await loadDefinitions();
  for (const definition of definitions) registerNode(kit, definition);
  if (!service.serving) {
    red.nodes.registerType(NOT_LOADED, function (this: RedNode, config: NodeConfig) {
      red.nodes.createNode(this, config);
    });
  }
  for (const extend of await importFolder<Extension>(new URL('extensions/', import.meta.url))) {
    await extend(kit, definitions);
  }
}
