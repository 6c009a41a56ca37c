import assert from 'node:assert/strict';
import { SocketWire } from '#runtime/printers/socket-wire';
import { until } from '../support/until.js';
import { ids, idsIn, rawPort, Site, zplPrinter } from './support.js';

describe('a printer without status', () => {
  let site;
  before(async () => (site = await Site.open()));
  after(() => site.close());

  /** Keeps the text of each connection. `behave` can give a connection another fate. */
  async function sink(behave = () => false, options) {
    const connections = [];
    const port = await rawPort((socket) => {
      const number = connections.push('') - 1;
      if (!behave(socket, number)) socket.on('data', (bytes) => (connections[number] += bytes));
    }, options);
    return { ...port, connections, got: () => idsIn(connections.join('')) };
  }

  /** Reads nothing of its first connection, which the test then resets. */
  async function stuckSink(settings) {
    let stuck;
    const device = await sink((socket, number) => (number === 0 ? (stuck = socket) : !socket.resume()), {
      pauseOnConnect: true,
    });
    const name = await site.add(device, { status: 'off', window: 10, ...settings });
    const job = await site.print(name, ids(1, 30));
    await site.printer(name, 'stopped');
    return { device, name, job, reset: () => stuck.resetAndDestroy(), read: () => stuck.resume() };
  }

  it('gets one window to a connection, in order, and is let go when idle', async () => {
    const device = await sink();
    const name = await site.add(device, { status: 'off' });
    assert.deepEqual(await site.finished(site.print(name, ids(1, 250))), { sent: 250 });
    assert.deepEqual(
      device.connections.map(idsIn).filter((got) => got.length),
      [ids(1, 100), ids(101, 200), ids(201, 250)],
    );
    await until(() => device.sockets.size === 0);
  });

  it('gets many jobs in one window', async () => {
    const device = await sink();
    const name = await site.add(device, { status: 'off' });
    await site.call('POST', `/printers/${name}/pause`);
    let last;
    for (const id of ids(1, 20)) last = await site.print(name, [id]);
    await site.call('POST', `/printers/${name}/resume`);
    await site.finished(last);
    assert.deepEqual(
      device.connections.map(idsIn).filter((got) => got.length),
      [ids(1, 20)],
    );
  });

  it('is asked for status once, and not for each job', async () => {
    const device = await sink();
    const name = await site.add(device);
    const start = Date.now();
    for (const id of ids(1, 10)) assert.deepEqual(await site.finished(site.print(name, [id])), { sent: 1 });
    const questions = device.connections.join('').split('~HS').length - 1;
    assert.ok(questions >= 1 && questions <= 2 + (Date.now() - start) / 30_000, `${questions} questions`);
  });

  it('keeps labels while it is off, and prints them once', async () => {
    const device = await zplPrinter({ on: false, answers: false });
    const name = await site.add(device, { status: 'off' });
    const job = await site.print(name, ids(1, 5));
    const printer = await site.printer(name, 'offline');
    assert.equal(printer.queued, 5);
    assert.equal(printer.message, `${name} is offline: 127.0.0.1:${device.port} refuses the connection.`);
    await device.switchOn();
    assert.deepEqual(await site.finished(job), { sent: 5 });
    assert.deepEqual(device.printed, ids(1, 5));
    await site.event(name, 'printer-recovered');
  });

  it('has nothing counted as sent until it has read it', async () => {
    const { name, job, read } = await stuckSink({ failoverAfter: 1 });
    assert.equal((await site.call('GET', `/jobs/${job}`)).labels.queued, 30);
    assert.match((await site.printer(name, 'stopped')).message, /trustWrite/);
    read();
    assert.deepEqual(await site.finished(job), { sent: 30 });
  });

  it('loses one window to unknown when it stops reading and then resets, and gets the rest', async () => {
    const { device, name, job, reset } = await stuckSink({ failoverAfter: 1 });
    reset();
    assert.deepEqual(await site.finished(job), { unknown: 10, sent: 20 });
    assert.deepEqual(await site.idsWith('unknown', job), ids(1, 10));
    assert.deepEqual(device.got(), ids(11, 30));
    assert.match((await site.event(name, 'labels-unknown')).message, /printed 10 labels/);

    const settle = (body) => site.call('POST', `/jobs/${job}/settle`, body);
    await settle({ as: 'printed', to: 4 });
    await settle({ as: 'cancelled', from: 10 });
    await settle({ as: 'resend' });
    assert.deepEqual(await site.finished(job), { printed: 4, cancelled: 1, sent: 25 });
    assert.deepEqual(device.got(), [...ids(11, 30), ...ids(5, 9)]);
    const again = await site.server.api('POST', `/jobs/${job}/settle`, { as: 'resend' });
    assert.equal(again.body.code, 'labels-not-unknown');
  });

  it('pauses on unknown labels where it is set to, and keeps their place', async () => {
    const { device, name, job, reset } = await stuckSink({ failoverAfter: 1, onUnknown: 'pause' });
    reset();
    assert.equal((await site.printer(name, ({ paused }) => paused)).queued, 20);
    await site.call('POST', `/jobs/${job}/settle`, { as: 'resend' });
    assert.deepEqual(device.got(), []);
    await site.call('POST', `/printers/${name}/resume`);
    assert.deepEqual(await site.finished(job), { sent: 30 });
    assert.deepEqual(device.got(), ids(1, 30));
  });

  it('sends unknown labels again where it is set to', async () => {
    const { device, job, reset } = await stuckSink({ failoverAfter: 1, onUnknown: 'resend' });
    reset();
    assert.deepEqual(await site.finished(job), { sent: 30 });
    assert.deepEqual(device.got(), ids(1, 30));
  });

  it('risks one label at a time on a printer that keeps resetting', async () => {
    const tries = [];
    const device = await rawPort((socket) =>
      socket.once('data', (bytes) => (tries.push(idsIn(String(bytes))), socket.resetAndDestroy())),
    );
    await site.print(await site.add(device, { status: 'off', window: 5 }), ids(1, 50));
    await until(() => tries.length >= 3);
    assert.deepEqual(tries.slice(0, 3), [ids(1, 5), ['6'], ['7']]);
  });

  it('does not take a close that came first for a receipt', async () => {
    let peer;
    const device = await rawPort((socket) => (peer = socket), { allowHalfOpen: true });
    const wire = await SocketWire.open(
      { host: '127.0.0.1', port: device.port },
      new AbortController().signal,
    );
    (await until(() => peer)).end();
    // More than the buffers hold, so that the write is still under way when the close is seen.
    await assert.rejects(wire.writeWithProof(Buffer.alloc(64 * 1024 * 1024)), /it closed the connection/);
    device.switchOff();
  });

  it('trusts the write to a device that never closes, where it is set to', async () => {
    const device = await sink(undefined, { allowHalfOpen: true });
    const name = await site.add(device, { status: 'off', trustWrite: true, window: 4 });
    assert.deepEqual(await site.finished(site.print(name, ids(1, 10))), { sent: 10 });
    await until(() => device.got().length === 10);
    assert.deepEqual(device.got(), ids(1, 10));
  });

  it('goes to its new address when printers.json changes', async () => {
    const [old, fresh] = [await zplPrinter({ on: false }), await sink()];
    const name = await site.add(old);
    const job = await site.print(name, ids(1, 3));
    await site.printer(name, 'offline');
    await site.add(fresh, { status: 'off', language: 'epl' }, name);
    assert.deepEqual(await site.finished(job), { sent: 3 });
    assert.match(fresh.connections.join(''), /^P1/m);
    assert.doesNotMatch(fresh.connections.join(''), /\^XA/);
  });
});
