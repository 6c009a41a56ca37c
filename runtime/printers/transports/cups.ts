// CUPS speaks IPP, which unlike `lp` also tells how a job ended.
import { existsSync } from 'node:fs';
import { localAddress, networkAddress } from '../address.js';
import { ippLink } from '../ipp/ipp-link.js';
import type { Transport } from '../link.js';

const CUPS_PORT = 631;
const SOCKETS = ['/run/cups/cups.sock', '/private/var/run/cupsd'];

const cups: Transport = (context) => {
  const { path, options } = localAddress(context.printer.url);
  const server = options.get('server') || process.env.CUPS_SERVER || SOCKETS.find(existsSync) || 'localhost';
  const isSocket = server.startsWith('/');
  const uri = new URL(`ipp://${isSocket ? 'localhost' : server}/printers/${encodeURIComponent(path)}`);
  return ippLink({ uri, place: isSocket ? { path: server } : networkAddress(uri.href, CUPS_PORT) }, context);
};

export default cups;
