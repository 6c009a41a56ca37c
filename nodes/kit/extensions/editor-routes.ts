import { routerOf } from '../../../runtime/api/mount.js';
import { editorRoutes } from '../../editor/routes.js';
import type { Extension } from '../register.js';

export default ((kit, definitions) => {
  if (kit.service.serving) routerOf(kit.service).add(editorRoutes(kit, definitions));
}) satisfies Extension;
