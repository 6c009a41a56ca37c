import { promisify } from 'node:util';
import { SerialPort } from 'serialport';
import { ignore, within } from '../../base/async.js';
import { messageOf } from '../../base/errors.js';
import { localAddress, serialOptionsOf } from '../address.js';
import type { Transport } from '../link.js';
import { linkOver } from '../wire-link.js';
import { Wire } from '../wire.js';

/** With start, parity and stop bits, and some room. */
const BITS_PER_BYTE = 12;
const CLOSE_MILLISECONDS = 1000;

class SerialWire extends Wire {
  override readonly bytesPerSecond: number;

  constructor(
    private readonly port: SerialPort,
    private readonly signal: AbortSignal,
  ) {
    super();
    this.bytesPerSecond = port.baudRate / BITS_PER_BYTE;
    const gone = (): void => this.fail(new Error(`the serial port ${port.path} has gone`));
    port.on('data', (bytes: Buffer) => this.receive(bytes));
    port.on('error', gone).on('close', gone);
    signal.addEventListener('abort', this.cut);
  }

  write(bytes: Uint8Array): Promise<void> {
    const { port } = this;
    return this.unlessFailed(async () => {
      await new Promise<void>((resolve, reject) =>
        port.write(bytes, (error) => (error ? reject(error) : resolve())),
      );
      await promisify(port.drain).call(port);
    });
  }

  async close(): Promise<void> {
    this.signal.removeEventListener('abort', this.cut);
    if (this.port.isOpen)
      await within(CLOSE_MILLISECONDS, promisify(this.port.close).call(this.port).catch(ignore));
  }

  private readonly cut = (): void => {
    this.fail(new Error('Labelwire closed the port'));
    if (this.port.isOpen) this.port.flush(ignore);
  };
}

const serial: Transport = async (context) => {
  const { url } = context.printer;
  const { baud, bits, parity, stop, flow } = serialOptionsOf(url).data!;
  const port = new SerialPort({
    path: localAddress(url).path,
    baudRate: baud,
    dataBits: bits,
    parity,
    stopBits: stop,
    rtscts: flow === 'hard',
    xon: flow === 'soft',
    xoff: flow === 'soft',
    // The port is closed whenever the printer is idle, and some printers reset when DTR drops.
    hupcl: false,
    autoOpen: false,
  });
  await promisify(port.open)
    .call(port)
    .catch((error: unknown) => {
      throw new Error(messageOf(error).replace(/^Error:? /, ''));
    });
  return linkOver(new SerialWire(port, context.signal), context);
};

export default serial;
