import { importFolder } from '../base/package.js';
import type { Service } from '../service/service.js';
import { loginsOf } from './logins.js';
import type { Route } from './route.js';
import { API_ROOT, Router } from './router.js';
import { tallyOf } from './tally.js';

const routers = new WeakMap<Service, Router>();

/** For parts that bring routes of their own. */
export function routerOf(service: Service): Router {
  let router = routers.get(service);
  if (!router) routers.set(service, (router = new Router(service)));
  return router;
}

export async function mountApi(service: Service): Promise<void> {
  const router = routerOf(service);
  router.add((await importFolder<Route[]>(new URL('routes/', import.meta.url))).flat());
  await loginsOf(service).accounts.load();
  tallyOf(service);
  service.http.add(`${API_ROOT}/*`, (request, response, url) => router.handle(request, response, url));
}
