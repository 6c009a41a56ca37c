import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { chain, flow, functionNode, node } from '../support/flows.js';
import { freePort } from '../support/ports.js';
import { fieldsOf, sinkPrinter } from '../support/printer.js';
import { startServer } from '../support/server.js';
import { until } from '../support/until.js';
import { makeWorkspace } from '../support/workspace.js';

const LABEL = {
  format: 1,
  unit: 'mm',
  width: 200,
  height: 30,
  variables: { Text: { pattern: '(?!.*BAD).*' } },
  elements: [{ type: 'text', x: 2, y: 2, width: 196, height: 26, size: 8, value: '[Text]' }],
};

export const print = () => node('lw-print', { label: 'text' });

/** Prints what the JavaScript expression gives: by default the data. Any text with BAD in it fails. */
export function printing(expression = 'String(msg.payload)') {
  return chain(
    functionNode(`msg.variables = { ...msg.variables, Text: ${expression} }; return msg;`),
    print(),
  );
}

/** A server with these nodes, the label `text`, and a printer. */
export async function startSite(nodes, { files, settings, ...options } = {}) {
  const printer = await sinkPrinter();
  const workspace = await makeWorkspace({
    flows: flow(...nodes),
    printers: { Sink: { url: printer.url, status: 'off' } },
    labels: { text: LABEL },
    files,
    settings,
  });
  return siteOf(workspace, printer, await startServer(workspace, options));
}

export function siteOf(workspace, printer, server) {
  const site = {
    workspace,
    printer,
    server,
    /** The text of each label so far that starts so. */
    printed: (start = '') =>
      printer.labels.map((label) => fieldsOf(label).join(' ')).filter((text) => text.startsWith(start)),

    /** The same, once the label `last` has come. One trigger keeps its order, so none before it is still to come. */
    async printedUpTo(last, start = '') {
      await until(
        () => site.printed(start).includes(last),
        () => `the label ${last}, after ${site.printed(start).slice(-20)}\n${server.log.slice(-3000)}`,
      );
      return site.printed(start);
    },

    /** Oldest first. */
    jobs: async (trigger) =>
      (await server.api('GET', `/jobs?limit=1000&trigger=${trigger}`)).body.items.reverse(),

    failedJobs: (trigger, count = 1) =>
      until(async () => {
        const failed = (await site.jobs(trigger)).filter(({ state }) => state === 'failed');
        return failed.length >= count && failed;
      }, `${count} failed jobs of ${trigger}`),

    async trigger(name, state = 'running') {
      let last;
      const look = async () =>
        (last = (await server.api('GET', '/triggers')).body.items.find((one) => one.name === name)).state ===
        state;
      await until(look, () => `${name} to be ${state}: ${JSON.stringify(last)}`);
      return last;
    },

    async close() {
      await server.kill();
      await printer.off();
    },
  };
  return site;
}

/** A TCP client. `text` is all that it has received; `closed` resolves when the connection has ended in any way. */
export async function client(port, options = {}) {
  const socket = connect({ port, host: '127.0.0.1', noDelay: true, ...options });
  const peer = {
    socket,
    text: '',
    closed: new Promise((resolve) => socket.on('close', resolve)),
    send: (data) => new Promise((resolve) => socket.write(data, 'latin1', resolve)),
    received: (pattern) =>
      until(
        () => pattern.exec(peer.text),
        () => `${pattern} in ${JSON.stringify(peer.text)}`,
      ),
    /** Closes its side, and gives all that it got. */
    async end(data = '') {
      socket.end(data, 'latin1');
      await peer.closed;
      return peer.text;
    },
  };
  socket.setEncoding('latin1').on('data', (text) => (peer.text += text));
  await once(socket, 'connect');
  socket.on('error', () => {});
  return peer;
}

/** A TCP server on loopback that can be switched off with all its connections. */
export async function switchable(onSocket, port) {
  const sockets = new Set();
  const server = createServer((socket) => {
    sockets.add(socket.on('error', () => {}).on('close', () => sockets.delete(socket)));
    onSocket?.(socket);
  }).unref();
  const device = {
    port: port ?? (await freePort()),
    sockets,
    send: (data) => sockets.forEach((socket) => socket.write(data)),
    on: () => once(server.listen(device.port, '127.0.0.1'), 'listening'),
    async off() {
      for (const socket of sockets) socket.destroy();
      sockets.clear();
      await new Promise((done) => server.close(done));
    },
  };
  await device.on();
  return device;
}

/** Stands before a test database, so that it can go away for one client only. */
export async function relayTo(databaseUrl) {
  const url = new URL(databaseUrl);
  const target = { host: url.hostname, port: Number(url.port) };
  const relay = await switchable((socket) => {
    const onward = connect(target).on('error', () => {});
    socket.pipe(onward).pipe(socket);
    socket.on('close', () => onward.destroy());
    onward.on('close', () => socket.destroy());
  });
  url.port = relay.port;
  return Object.assign(relay, { url: url.href });
}

export const mllp = (message) => `\x0b${message}\x1c\r`;

export function hl7(id, note, { accept = '', application = '', sender = 'LIS', version = '2.5' } = {}) {
  return `MSH|^~\\&|${sender}|WARD|LABELWIRE|LAB|20260101120000||ORM^O01|${id}|P|${version}|||${accept}|${application}\rNTE|1||${note}\r`;
}

export function soapCall(operation, members, namespace = 'http://schemas.xmlsoap.org/soap/envelope/') {
  return `<e:Envelope xmlns:e="${namespace}"><e:Body><${operation} xmlns="http://tempuri.org/">${members}</${operation}></e:Body></e:Envelope>`;
}

export function sapCommand(text) {
  return `<Command><WriteTagData><Item><FieldList format="text.lbl"><Field name="Text">${text}</Field></FieldList></Item></WriteTagData></Command>`;
}
