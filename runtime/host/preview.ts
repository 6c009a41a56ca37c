import { basename, join, resolve } from 'node:path';
import { isHarmless, NOT_LOADED } from '../../nodes/kit/harmless.js';
import { describeNode } from '../../nodes/kit/red.js';
import { silentLog } from '../base/log.js';
import type { Values } from '../base/variables.js';
import type { Preview } from '../jobs/preview.js';
import type { Service } from '../service/service.js';
import { readFlowFile, type FlowNode } from '../workspace/flow-file.js';
import { readGivenFile } from './command-kit.js';
import { commonSettings, headlessNodeRed, startFlows } from './node-red.js';

const KEPT = /^(tab|group|subflow|global-config|lw-.*)$/;

/** Many nodes connect or listen as soon as they are built, so none but the harmless ones is. */
function defused(node: FlowNode): FlowNode {
  // A Function node's own modules are there to reach the world.
  if (node.type === 'function' && (node.libs as unknown[] | undefined)?.length) return standIn(node);
  return KEPT.test(node.type) || isHarmless(node.type) ? node : standIn(node);
}

function standIn(node: FlowNode): FlowNode {
  const { id, z, x, y, wires, d } = node;
  return { id, z, x, y, wires, d, type: NOT_LOADED, name: describeNode(node) };
}

/** Runs a file through a trigger's flow, in a Node-RED of its own that stores nothing. */
export async function previewFile(
  service: Service,
  triggerName: string,
  file: string,
  { flows, set: variables }: { flows?: string; set?: Values },
): Promise<Preview> {
  const data = await readGivenFile(file);
  const flowFile = flows ? resolve(flows) : join(service.workspace.folder, 'flows.json');
  const settings = { ...commonSettings(service, flowFile, silentLog), readOnly: true };
  await startFlows(headlessNodeRed(readFlowFile(flowFile).map(defused), settings));
  return service.triggers
    .find(triggerName)
    .preview({ data, name: basename(file), filePath: resolve(file), variables });
}
