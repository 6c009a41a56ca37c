import assert from 'node:assert/strict';
import { sinkPrinter } from '../support/printer.js';
import { until } from '../support/until.js';
import { ids, rawPort, Site, TAG, zplPrinter } from './support.js';

describe('failover, expiry and redirecting', () => {
  let site;
  before(async () => (site = await Site.open()));
  after(() => site.close());

  const dead = () => zplPrinter({ on: false });

  it('fails over in order, rendered for the other resolution', async () => {
    const other = await sinkPrinter();
    const second = await site.add(other.url, { status: 'off', dpi: 300 });
    const first = await site.add(await dead(), { failover: [second], failoverAfter: 0.2 });
    const jobs = [await site.print(first, ids(1, 3)), await site.print(first, ids(4, 5))];
    assert.deepEqual(await site.finished(jobs[1]), { sent: 2 });
    assert.deepEqual(other.text.match(/<\d+>/g), ['<1>', '<2>', '<3>', '<4>', '<5>']);
    assert.match(other.labels[0], /\^PW591/);
    assert.deepEqual(new Set((await site.labels(jobs[0])).map(({ printer }) => printer)), new Set([second]));
    await site.event(first, 'printer-failover');
    await other.off();
  });

  it('fails over to another language, and takes new jobs again when it is back', async () => {
    const device = await dead();
    const second = await site.add('file:out/stand-in.txt', { language: 'tspl' });
    const first = await site.add(device, { failover: [second], failoverAfter: 0.2 });
    assert.deepEqual(await site.finished(site.print(first, ids(1, 2))), { sent: 2 });
    assert.equal(site.workspace.read('out/stand-in.txt').match(/^PRINT 1/gm).length, 2);
    await device.switchOn();
    await site.printer(first, 'idle');
    await site.finished(site.print(first, ['3']));
    assert.deepEqual(device.printed, ['3']);
  });

  it('moves only the labels that are known not to have gone', async () => {
    const [device, other] = [await zplPrinter(), await zplPrinter()];
    const second = await site.add(other, { dpi: 300 });
    const first = await site.add(device, { failover: [second], failoverAfter: 0.2 });
    device.engine.set({ paper: 4 });
    const job = await site.print(first, ids(1, 30));
    await until(() => other.printed.length === 20);
    device.engine.set({ paper: Infinity });
    assert.deepEqual(await site.finished(job), { printed: 30 });
    assert.deepEqual([device.printed, other.printed], [ids(1, 10), ids(11, 30)]);
    const printers = (await site.labels(job)).map(({ printer }) => printer);
    assert.deepEqual(printers, [...Array(10).fill(first), ...Array(20).fill(second)]);
  });

  it('passes over printers that are down, paused or loaded with other stock', async () => {
    const last = await zplPrinter();
    const failover = [
      await site.add(await dead(), { status: 'off' }),
      await site.add(await zplPrinter()),
      await site.add(await zplPrinter(), { media: '100x150mm' }),
      await site.add(last),
    ];
    await site.call('POST', `/printers/${failover[1]}/pause`);
    const first = await site.add(await dead(), { failover, failoverAfter: 0.2 });
    assert.deepEqual(await site.finished(site.print(first, ids(1, 3))), { printed: 3 });
    assert.deepEqual(last.printed, ids(1, 3));
    await site.event(first, 'failover-refused');
  });

  it('does not fail over from a pause', async () => {
    const device = await zplPrinter();
    const other = await zplPrinter();
    const second = await site.add(other);
    const name = await site.add(device, { failover: [second], failoverAfter: 0 });
    await site.call('POST', `/printers/${name}/pause`);
    const job = await site.print(name, ['1']);
    // A dead printer's later job has failed over by then, so this one has had its chance.
    await site.finished(
      site.print(await site.add(await dead(), { failover: [second], failoverAfter: 0 }), ['2']),
    );
    assert.deepEqual((await site.printer(name, 'stopped')).reasons, ['paused']);
    await site.call('POST', `/printers/${name}/resume`);
    await site.finished(job);
    assert.deepEqual([device.printed, other.printed], [['1'], ['2']]);
  });

  it('lets waiting labels expire, and never prints them', async () => {
    const device = await dead();
    const name = await site.add(device, { expireAfter: 0.2 });
    const job = await site.server.job(await site.print(name, ids(1, 3)));
    assert.equal(job.state, 'expired');
    await site.add(device, {}, name);
    await device.switchOn();
    await site.finished(site.print(name, ['4']));
    assert.deepEqual(device.printed, ['4']);
  });

  it('redirects a queue', async () => {
    const other = await zplPrinter();
    const [from, to] = [await site.add(await dead()), await site.add(other)];
    const job = await site.print(from, ids(1, 3));
    assert.equal((await site.server.api('DELETE', `/printers/${from}`)).status, 409);
    assert.deepEqual(await site.call('POST', `/printers/${from}/redirect`, { to }), { moved: 3 });
    assert.deepEqual(await site.finished(job), { printed: 3 });
    assert.deepEqual(other.printed, ids(1, 3));
  });

  it('keeps the labels of a printer that is taken out of printers.json, and follows a new name', async () => {
    const device = await dead();
    const name = await site.add(device);
    const job = await site.print(name, ['1']);
    const file = JSON.parse(site.workspace.read('printers.json'));
    delete file.printers[name];
    site.workspace.write('printers.json', file);
    assert.equal((await site.printer(name, ({ url }) => url === null)).queued, 1);
    await device.switchOn();
    await site.add(device, { aliases: [name] }, 'Renamed');
    assert.deepEqual(await site.finished(job), { printed: 1 });
  });

  it('stops waiting for the word of a printer that is removed', async () => {
    const device = await zplPrinter();
    const name = await site.add(device);
    device.engine.set({ paper: 2 });
    const job = await site.print(name, ids(1, 5));
    await site.printer(name, 'stopped');
    await site.call('DELETE', `/printers/${name}`);
    assert.deepEqual(await site.finished(job), { printed: 2, sent: 3 });
  });

  it('fails waiting labels that no longer fit the stock', async () => {
    const device = await zplPrinter();
    const name = await site.add(device);
    await site.call('POST', `/printers/${name}/pause`);
    const id = await site.print(name, ids(1, 2));
    await site.add(device, { media: { width: TAG.width * 2, height: 100 } }, name);
    await site.call('POST', `/printers/${name}/resume`);
    const job = await site.server.job(id);
    assert.deepEqual([job.state, job.labels.failed], ['failed', 2]);
    assert.match(job.error.message, /cannot print the labels/);
  });

  it('has 199 printers print while one is stuck', async () => {
    const stuck = await rawPort(() => {}, { pauseOnConnect: true });
    const sink = await sinkPrinter();
    const file = JSON.parse(site.workspace.read('printers.json'));
    const names = ids(1, 200).map((number) => `Line ${number}`);
    for (const name of names) file.printers[name] = { url: sink.url, status: 'off' };
    file.printers[names[0]].url = stuck.url;
    site.workspace.write('printers.json', file);
    await site.printer(names.at(-1), 'idle');
    const blocked = await site.print(names[0], ids(1, 500));
    for (const name of names.slice(1)) await site.print(name, ['1']);
    await sink.waitFor(199);
    assert.equal((await site.call('GET', `/jobs/${blocked}`)).labels.queued, 500);
    stuck.switchOff();
    await sink.off();
  });
});
