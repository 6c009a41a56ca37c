import assert from 'node:assert/strict';
import { once } from 'node:events';
import { createServer } from 'node:net';
import { SimulatedPrinter } from '#runtime/printers/simulator/simulator';
import { freePort } from '../support/ports.js';
import { startServer } from '../support/server.js';
import { until } from '../support/until.js';
import { makeWorkspace } from '../support/workspace.js';

/** The least label: one line of text, which holds the label's number. */
export const TAG = {
  format: 1,
  unit: 'mm',
  width: 50,
  height: 25,
  variables: { Id: {} },
  elements: [{ type: 'text', x: 2, y: 2, width: 46, height: 10, size: 10, value: '<[Id]>' }],
};

export const idsIn = (code) => [...code.matchAll(/<([\w-]+)>/g)].map(([, id]) => id);
export const ids = (from, to) => Array.from({ length: to - from + 1 }, (_, i) => String(from + i));

/** The counts that are not 0. */
export function countsOf({ labels: { total, ...counts } }) {
  assert.equal(
    total,
    Object.values(counts).reduce((sum, count) => sum + count),
  );
  return Object.fromEntries(Object.entries(counts).filter(([, count]) => count > 0));
}

/** A simulated ZPL printer, with the ids of what it has `printed`. */
export async function zplPrinter({ on = true, ...abilities } = {}) {
  const printer = Object.assign(new SimulatedPrinter(), abilities, { printed: [], port: await freePort() });
  printer.engine.on('label', (format) => printer.printed.push(...idsIn(format)));
  if (on) await printer.switchOn();
  return printer;
}

/** A raw port whose connections `serve` handles. */
export async function rawPort(serve, options = {}) {
  const sockets = new Set();
  const server = createServer(options, (socket) => {
    sockets.add(socket.on('error', () => {}).on('close', () => sockets.delete(socket)));
    serve(socket);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const { port } = server.address();
  const switchOff = () => {
    server.close();
    for (const socket of sockets) socket.destroy();
  };
  return { port, url: `tcp://127.0.0.1:${port}`, sockets, switchOff };
}

/** A server with the label `tag`, to which each test adds printers of its own. */
export class Site {
  #printers = 0;
  #devices = [];

  static async open({ server: options, ...given } = {}) {
    const site = new Site();
    site.workspace = await makeWorkspace({ ...given, labels: { tag: TAG, ...given.labels } });
    site.server = await startServer(site.workspace, options);
    return site;
  }

  async close() {
    await this.server.kill();
    await Promise.all(this.#devices.map((device) => device.switchOff?.()));
  }

  /** Adds a device, or an address, to printers.json. Gives its name. */
  async add(device, settings = {}, name = `Printer ${++this.#printers}`) {
    this.#devices.push(device);
    // On a busy machine, `auto` could take a late first answer for silence.
    const status = device.answers ? 'on' : undefined;
    await this.call('PUT', `/printers/${name}`, { url: device.url ?? device, status, ...settings });
    return name;
  }

  /** The body of an answer that must be a good one. */
  async call(method, path, body) {
    const answer = await this.server.api(method, path, body);
    assert.ok(answer.status < 300, `${method} ${path}: ${answer.status} ${answer.text}`);
    return answer.body;
  }

  /** Queues a label for each id, and gives the job's id. */
  async print(printer, labelIds, more = {}) {
    const records = labelIds.map((Id) => ({ Id }));
    const answer = await this.server.post('/print', { label: 'tag', printer, records, ...more });
    assert.ok(answer.status < 300, answer.text);
    return answer.body.id;
  }

  async finished(id) {
    return countsOf(await this.server.job(await id));
  }

  async labels(id, query = '') {
    return (await this.call('GET', `/jobs/${id}/labels?limit=1000${query}`)).items;
  }

  async idsWith(state, id) {
    return (await this.labels(id, `&state=${state}`)).map(({ variables }) => variables.Id);
  }

  /** The printer once it has that state, has a message that matches, or passes that check. */
  async printer(name, wanted) {
    let printer;
    const reached =
      typeof wanted === 'function'
        ? wanted
        : ({ state, message }) => state === wanted || wanted.test?.(message);
    await until(
      async () => reached((printer = await this.call('GET', `/printers/${name}`))),
      () => `${wanted}: ${JSON.stringify(printer)}`,
    );
    return printer;
  }

  /** The printer's first event of that type. */
  event(printer, type) {
    const path = `/events?printer=${printer}&type=${type}`;
    return until(async () => (await this.call('GET', path)).items.at(-1), `the event ${type}`);
  }
}
