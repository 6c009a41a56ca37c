import { fileURLToPath } from 'node:url';
import { z } from 'zod';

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

const serialOptions = z.strictObject({
  baud: z.coerce.number().int().positive().default(9600),
  bits: z.coerce
    .number()
    .pipe(z.literal([7, 8]))
    .default(8),
  parity: z.enum(['none', 'even', 'odd']).default('none'),
  stop: z.coerce
    .number()
    .pipe(z.literal([1, 2]))
    .default(1),
  flow: z.enum(['none', 'soft', 'hard']).default('none'),
});

export function serialOptionsOf(url: string): z.ZodSafeParseResult<z.output<typeof serialOptions>> {
  const { baudRate, ...given } = Object.fromEntries(localAddress(url).options);
  return serialOptions.safeParse({ baud: baudRate, ...given });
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
  if (!isComplete(url, scheme)) return `Write it like ${EXAMPLES[scheme]}`;
  const issue = scheme === 'serial' && serialOptionsOf(url).error?.issues[0];
  return issue ? `${[...issue.path, issue.message].join(': ')}. Write it like ${EXAMPLES.serial}` : undefined;
}
