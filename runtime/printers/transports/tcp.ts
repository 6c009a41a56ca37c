import { networkAddress } from '../address.js';
import type { Transport } from '../link.js';
import { SocketWire } from '../socket-wire.js';
import { linkOver } from '../wire-link.js';

const RAW_PORT = 9100;

const tcp: Transport = async (context) =>
  linkOver(await SocketWire.open(networkAddress(context.printer.url, RAW_PORT), context.signal), context);

export default tcp;
