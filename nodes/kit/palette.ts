import { join } from 'node:path';
import { mountApi } from '../../runtime/api/mount.js';
import { Service } from '../../runtime/service/service.js';
import { writeStarter } from '../../runtime/workspace/starter.js';
import type { Red } from './red.js';

/** In a Node-RED that installed the package, the workspace is `<userDir>/labelwire`. */
export async function serviceInHostNodeRed(red: Red): Promise<Service> {
  const folder = join(red.settings.userDir ?? '.', 'labelwire');
  await writeStarter(folder, { flows: false });
  const service = await Service.open(folder, { mode: 'server', log: red.log });
  await mountApi(service);
  if (red.server) service.http.attach(red.server);
  await service.start();
  return service;
}
