// What the router holds every route to.
import { hasRole, mayUse, type Caller, type Role } from '../access/caller.js';
import { Secrecy } from '../jobs/history/sensitive.js';
import valueIndex from '../jobs/store/parts/value-index.js';
import type { Service } from '../service/service.js';
import { HttpError } from '../sources/http/answers.js';
import { Answer, type Call, type Route } from './route.js';

type AnyCall = Call<unknown, unknown>;

export function checkRole(caller: Caller, role: Role): void {
  if (hasRole(caller, role)) return;
  if (caller.role === 'anyone') throw new HttpError(401, 'login-needed', 'Log in, or send an API token.');
  throw new HttpError(
    403,
    'forbidden',
    `This needs the role ${role}, and ${caller.name ?? 'the caller'} has the role ${caller.role}.`,
  );
}

export function seesSensitive(caller: Caller): boolean {
  return hasRole(caller, 'operator');
}

export function hiddenFrom<Data>(caller: Caller, { workspace }: Service, data: Data): Data {
  return seesSensitive(caller) ? data : new Secrecy(workspace).data(data);
}

/** The name that printers.json gives a printer, for an alias or another spelling of it. */
export function printerName({ workspace }: Service, given: string): string {
  return workspace.printers.lookUp(given)?.name ?? given;
}

/** The printers that a list is kept to: the caller's, or the one asked for. Undefined: all. */
export function printersFor(service: Service, caller: Caller, asked?: string): string[] | undefined {
  const names = asked === undefined ? caller.printers : [asked];
  return names?.map((name) => printerName(service, name)).filter((name) => mayUse(caller, name));
}

function isFor(caller: Caller): (labels: { printer: string; home: string }) => boolean {
  return ({ printer, home }) => mayUse(caller, printer) || mayUse(caller, home);
}

/** Those events or alerts that are about no other printer, nor about a job with no label on the caller's. */
export async function concerning<Item extends { job?: string; printer?: string }>(
  service: Service,
  caller: Caller,
  items: Item[],
): Promise<Item[]> {
  if (!caller.printers) return items;
  const uses = await service.store.part(valueIndex).printersOf(items.flatMap(({ job }) => job ?? []));
  const ownJobs = new Set(uses.filter(isFor(caller)).map(({ job }) => job));
  return items.filter(
    ({ job, printer }) => (!job || ownJobs.has(job)) && (!printer || mayUse(caller, printer)),
  );
}

function subjectOf(
  { path }: Route,
  { params }: AnyCall,
): { job?: string; printer?: string; trigger?: string } {
  if (path.startsWith('/jobs/:id')) return { job: params.id };
  if (path.startsWith('/printers/:name')) return { printer: params.name };
  return path.startsWith('/triggers/:name') ? { trigger: params.name } : {};
}

async function checkPrinters(route: Route, call: AnyCall): Promise<void> {
  const { service, caller } = call;
  const { job, printer, trigger } = subjectOf(route, call);
  // Data that the caller gives keeps to their printers. What a trigger reads by itself can be for any.
  if (trigger && route.method !== 'GET' && !(call.body instanceof Buffer && call.body.length > 0)) {
    throw new HttpError(
      403,
      'printer-forbidden',
      `A trigger serves all printers, and ${caller.name} is limited to some.`,
    );
  }
  const body = (call.body ?? {}) as { printer?: unknown; to?: unknown };
  const named = [printer, body.printer, printer && body.to].filter((name) => typeof name === 'string');
  if (job) {
    const used = await service.store.part(valueIndex).printersOf([job]);
    const isOwn = isFor(caller);
    // The job itself tells only counts. Its labels, its input and any change to it concern all of its printers.
    const isSummary = route.path === '/jobs/:id' && route.method === 'GET';
    if (isSummary ? used.length > 0 && !used.some(isOwn) : used.length === 0 || !used.every(isOwn)) {
      throw new HttpError(
        403,
        'printer-forbidden',
        `The job ${job} is not one of those for ${caller.name}'s printers.`,
      );
    }
  }
  const other = named.find((name) => !mayUse(caller, printerName(service, name)));
  if (other !== undefined)
    throw new HttpError(403, 'printer-forbidden', `${caller.name} may not use the printer ${other}.`);
}

export async function checkCall(route: Route, call: AnyCall): Promise<void> {
  const { service, caller } = call;
  if (caller.printers) await checkPrinters(route, call);
  if (route.revealing && !seesSensitive(caller) && new Secrecy(service.workspace).active) {
    throw new HttpError(403, 'sensitive', 'This may show sensitive values, so it needs the role operator.');
  }
}

export function audit(route: Route, call: AnyCall, result: unknown): void {
  if (route.method === 'GET' || route.audit === false) return;
  const { service, caller, params } = call;
  const path = route.path.replace(/:(\w+)/g, (_, name: string) => params[name]!);
  const deed =
    route.audit?.(call, result instanceof Answer ? result.body : result) ?? `called ${route.method} ${path}`;
  const { printer, ...subject } = subjectOf(route, call);
  recordDeed(service, caller, deed, { ...subject, printer: printer && printerName(service, printer) });
}

export function recordDeed({ events }: Service, { name }: Caller, deed: string, subject: object = {}): void {
  const message = name ? `${name} ${deed}` : deed[0]!.toUpperCase() + deed.slice(1);
  events.record({
    type: 'audit',
    level: 'info',
    message: message.replace(/\.?$/, '.'),
    user: name,
    ...subject,
  });
}
