import { fileURLToPath } from 'node:url';

/** Each has a file of its name in `transports/`. */
const EXAMPLES = {
  tcp: 'tcp://192.0.2.10:9100',
  ipp: 'ipp://192.0.2.10/ipp/print',
  ipps: 'ipps://192.0.2.10/ipp/print',
  lpd: 'lpd://192.0.2.10/queue',
  serial: 'serial:/dev/ttyUSB0?baud=9600',
  device: 'device:/dev/usb/lp0',
  cups: 'cups:QueueName',
  file: 'file:out/labels.zpl',
  virtual: 'virtual:',
};

export type Scheme = keyof typeof EXAMPLES;
export const SCHEMES = Object.keys(EXAMPLES) as Scheme[];
const NETWORK_SCHEMES: Scheme[] = ['tcp', 'ipp', 'ipps', 'lpd'];

export function schemeOf(url: string): Scheme {
  return url.slice(0, Math.max(0, url.indexOf(':'))).toLowerCase() as Scheme;
}

/** What follows the scheme of an address on this machine: a path or a name, and its options. */
export function localAddress(url: string): { path: string; options: URLSearchParams } {
  const [place = '', query] = url.slice(url.indexOf(':') + 1).split('?');
  const path = place.startsWith('///') ? fileURLToPath(`file:${place}`) : place.replace(/^\/\//, '');
  return { path, options: new URLSearchParams(query) };
}

export function networkAddress(url: string, usualPort: number): { host: string; port: number } {
  const { hostname, port } = new URL(url);
  return { host: hostname.replace(/^\[|\]$/g, ''), port: port ? Number(port) : usualPort };
}

/** The address as people may see it. */
export function withoutPassword(url: string): string {
  return url.replace(/^([a-z]+:\/\/[^/:@]*):[^/]*@/i, '$1@');
}

function isComplete(url: string, scheme: Scheme): boolean {
  try {
    if (NETWORK_SCHEMES.includes(scheme)) return new URL(url).hostname !== '';
    return scheme === 'virtual' || localAddress(url).path !== '';
  } catch {
    return false;
  }
}

export function addressProblem(url: string): string | undefined {
  const scheme = schemeOf(url);
  if (!SCHEMES.includes(scheme))
    return `Begin with one of ${SCHEMES.map((known) => `${known}:`).join(' ')}, as in ${EXAMPLES.tcp}`;
  return isComplete(url, scheme) ? undefined : `Write it like ${EXAMPLES[scheme]}`;
}
