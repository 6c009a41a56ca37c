// Keeps a web page from driving the server: by a request of its own, or through a name that it points here.
import type { IncomingMessage } from 'node:http';
import { isIP, type AddressInfo } from 'node:net';
import { hostname } from 'node:os';

export interface HostRules {
  /** Names that are the server's own, besides those of loopback. */
  hosts?: string[];
  /** `loopback` takes no other name or address. `machine` takes any address and the machine's name. `any` is unchecked. */
  reach: 'loopback' | 'machine' | 'any';
}

export function isLoopback(address: string | undefined): boolean {
  return /^(localhost|(::ffff:)?127(\.\d{1,3}){3}|::1|\[::1\])$/i.test(address ?? '');
}

/** The URL by which this machine reaches a server that it runs. */
export function ownUrl(scheme: string, { address, family, port }: AddressInfo): string {
  const own = { '0.0.0.0': '127.0.0.1', '::': '::1' }[address] ?? address;
  return `${scheme}://${family === 'IPv6' ? `[${own}]` : own}:${port}`;
}

function isOwn(name: string, { hosts = [], reach }: HostRules): boolean {
  if (reach === 'any' || isLoopback(name) || hosts.some((host) => host.toLowerCase() === name)) return true;
  if (reach === 'loopback') return false;
  const machine = hostname().toLowerCase();
  return (
    isIP(name.replace(/^\[|\]$/g, '')) !== 0 ||
    [machine, machine.split('.')[0], `${machine}.local`].includes(name)
  );
}

/** Why the request is refused. Undefined: it is not foreign. */
export function foreignRequest({ headers }: IncomingMessage, rules: HostRules): string | undefined {
  const { host = 'localhost', origin } = headers;
  const name = /^(\[[\da-f:.]+\]|[\w.-]+?)\.?(:\d+)?$/i.exec(host)?.[1]?.toLowerCase();
  if (name === undefined || !isOwn(name, rules)) {
    const first = rules.reach === 'loopback' ? 'add a user, and ' : '';
    return `This server does not answer to the name ${host}. If it should, ${first}add the name to access.hosts in labelwire.json.`;
  }
  if (origin !== undefined) {
    const page = URL.parse(origin);
    const isSame = page && page.host === URL.parse(`${page.protocol}//${host}`)?.host;
    // A proxy may replace the Host with the address that it forwards to. A page on another loopback port is no proxy.
    const isPublic =
      !isLoopback(page?.hostname) && rules.hosts?.some((own) => own.toLowerCase() === page?.hostname);
    const isProxied = isLoopback(name) && isPublic;
    return isSame || isProxied ? undefined : `A page of ${origin} may not call this server.`;
  }
  const isOtherSite = headers['sec-fetch-site'] === 'cross-site' || headers['sec-fetch-site'] === 'same-site';
  return isOtherSite && headers['sec-fetch-mode'] !== 'navigate'
    ? 'A page of another site may not call this server.'
    : undefined;
}
