import { once } from 'node:events';
import { createServer } from 'node:net';
import { freePort } from './ports.js';
import { until } from './until.js';

/** A raw port that keeps what it is sent and answers nothing. */
class SinkPrinter {
  received = [];
  #sockets = new Set();
  #server = createServer((socket) => {
    this.#sockets.add(socket.on('close', () => this.#sockets.delete(socket)).on('error', () => {}));
    socket.on('data', (bytes) => this.received.push(bytes));
  }).unref();

  constructor(port) {
    this.port = port;
    this.url = `tcp://127.0.0.1:${port}`;
  }

  async on() {
    await once(this.#server.listen(this.port, '127.0.0.1'), 'listening');
    return this;
  }

  async off() {
    for (const socket of this.#sockets) socket.destroy();
    await new Promise((done) => this.#server.close(done));
  }

  get text() {
    return Buffer.concat(this.received).toString();
  }

  /** The ZPL format of each physical label: one with ^PQ stands that many times. */
  get labels() {
    const formats = this.text.match(/\^XA.*?\^XZ/gs) ?? [];
    return formats.flatMap((format) => Array(Number(/\^PQ(\d+)/.exec(format)?.[1] ?? 1)).fill(format));
  }

  /** All labels so far, once there are at least that many. */
  async waitFor(count) {
    await until(
      () => this.labels.length >= count,
      () => `${count} labels; the printer has ${this.labels.length}`,
    );
    return this.labels;
  }

  clear() {
    this.received = [];
  }
}

/** `on: false` gives a printer that is switched off until `on()`. */
export async function sinkPrinter({ on = true } = {}) {
  const printer = new SinkPrinter(await freePort());
  return on ? printer.on() : printer;
}

/** The data of each field of a ZPL format, with ^FH escapes undone. */
export function fieldsOf(format) {
  return [...format.matchAll(/(\^FH)?\^FD(.*?)\^FS/gs)].map(([, escaped, data]) =>
    escaped ? decodeURIComponent(data.replaceAll('%', '%25').replaceAll('_', '%')) : data,
  );
}
