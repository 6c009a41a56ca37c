import { LabelwireError, toLabelwireError } from '../../runtime/base/errors.js';
import { actionWork } from './action.js';
import { settingsOf } from './catalogue.js';
import { createContext, provideConfig } from './context.js';
import type { Definition, DefinitionOf, NodeContext } from './define.js';
import { invalid, type Fields, type Settings } from './fields.js';
import { filterWork } from './filter.js';
import type { Kit, Station } from './kit.js';
import { serve } from './pipeline.js';
import { describeNode, type NodeConfig, type RedNode } from './red.js';
import { startTrigger } from './trigger.js';

const nests = (definition: Definition): boolean =>
  definition.role === 'filter' || (definition.role === 'action' && definition.nests === true);

function startUtility(
  definition: DefinitionOf<'utility'>,
  settings: Settings<Fields>,
  station: Station,
): void {
  const { node, context, kit } = station;
  if (kit.service.serving) definition.start?.(settings, context);
  if (!definition.receive) return;
  node.on('input', (msg, send, done) => {
    void (async () => {
      await definition.receive!(settings, msg, context);
      send(msg);
    })().then(() => done(), done);
  });
}

function start(definition: Definition, config: NodeConfig, station: Station, onSuccess: () => void): void {
  if (definition.role !== 'config' && (config.x === undefined || config.y === undefined)) {
    throw invalid(
      'The node has no "x" and "y", so Node-RED takes it for a config node. Add both to the flow JSON.',
    );
  }
  const settings = settingsOf(definition, config, station.node.credentials);
  switch (definition.role) {
    case 'action':
      return serve(station, {
        nests: nests(definition),
        work: actionWork(definition, settings, station),
        onSuccess,
      });
    case 'filter':
      return serve(station, { nests: true, work: filterWork(definition, settings), onSuccess });
    case 'trigger':
      return startTrigger(definition, settings, station);
    case 'config':
      return provideConfig(station.node, { value: definition.open(settings, station.context) });
    case 'utility':
      return startUtility(definition, settings, station);
  }
}

/** A constructor that throws leaves no node, and so no status: a wrong node is built all the same, and says why. */
function refuse(definition: Definition, station: Station, error: LabelwireError): void {
  const { node, context, kit } = station;
  context.status({ fill: 'red', shape: 'ring', text: error.message });
  node.error(error.message);
  if (definition.role === 'config') provideConfig(node, { error });
  if (definition.role === 'trigger') {
    const name = node.name || node.id;
    context.onClose(
      kit.service.triggers.addBroken({ name, type: node.type, nodeId: node.id }, error.message),
    );
  }
  if (definition.role !== 'action' && definition.role !== 'filter') return;
  serve(station, {
    nests: nests(definition),
    work() {
      throw new LabelwireError(error.code, `${describeNode(node)} is not set up correctly. ${error.message}`);
    },
  });
}

export function construct(kit: Kit, definition: Definition, node: RedNode, config: NodeConfig): void {
  kit.red.nodes.createNode(node, config);
  const plain = createContext(kit, node);
  let showsError = false;
  const context: NodeContext = {
    ...plain,
    status(status) {
      showsError = status.fill === 'red';
      plain.status(status);
    },
  };
  const station = { kit, node, context };
  try {
    start(definition, config, station, () => showsError && context.status({}));
  } catch (error) {
    refuse(definition, station, toLabelwireError(error));
  }
}
