import assert from 'node:assert/strict';
import { until } from '../support/until.js';
import { ids, idsIn, rawPort, Site, zplPrinter } from './support.js';

describe('stops and crashes', () => {
  let site;
  afterEach(() => site.close());

  it('loses and doubles nothing in kill -9', async () => {
    site = await Site.open();
    const off = await zplPrinter({ on: false });
    const stuck = await zplPrinter({ answers: false });
    const counting = await zplPrinter();
    const plain = await zplPrinter({ hasCounter: false });
    const paused = await zplPrinter();
    const names = {
      off: await site.add(off),
      stuck: await site.add(stuck, { status: 'off', window: 10, failoverAfter: 1 }),
      counting: await site.add(counting),
      plain: await site.add(plain),
      paused: await site.add(paused),
    };
    stuck.setReading(false);
    for (const { engine } of [counting, plain]) engine.set({ paper: 13 });
    await site.call('POST', `/printers/${names.paused}/pause`);
    const jobs = {};
    for (const [key, name] of Object.entries(names)) jobs[key] = await site.print(name, ids(1, 30));
    for (const key of ['stuck', 'counting', 'plain']) await site.printer(names[key], 'stopped');

    await site.server.kill();
    counting.engine.forget();
    counting.engine.set({ paper: Infinity });
    stuck.setReading(true);
    await off.switchOn();
    await site.server.start();

    assert.deepEqual(await site.finished(jobs.off), { printed: 30 });
    assert.deepEqual(await site.finished(jobs.stuck), { unknown: 10, sent: 20 });
    assert.deepEqual(await site.finished(jobs.counting), { printed: 30 });
    plain.engine.set({ paper: Infinity });
    const { sent = 0, printed } = await site.finished(jobs.plain);
    assert.equal(sent + printed, 30);
    for (const device of [off, stuck, counting, plain]) assert.deepEqual(device.printed, ids(1, 30));
    assert.equal((await site.printer(names.paused, 'stopped')).queued, 30);
  });

  it('leaves nothing unknown in a clean stop or a deploy', async () => {
    site = await Site.open({ server: { editor: true } });
    let [text, delay] = ['', 1000];
    // It takes a while to close, so that a write is nearly always under way.
    const slow = await rawPort(
      (socket) =>
        socket.on('data', (bytes) => (text += bytes)).on('end', () => setTimeout(() => socket.end(), delay)),
      { allowHalfOpen: true },
    );
    const reporting = await zplPrinter();
    reporting.engine.set({ labelsPerSecond: 2 });
    const jobs = [
      await site.print(await site.add(slow, { status: 'off', window: 2 }), ids(1, 200)),
      await site.print(await site.add(reporting), ids(1, 200)),
    ];
    await until(() => text && reporting.printed.length > 0);
    await site.server.deploy(JSON.parse(site.workspace.read('flows.json')));
    const afterDeploy = [text.length, reporting.printed.length];
    await until(() => text.length > afterDeploy[0] && reporting.printed.length > afterDeploy[1]);
    assert.equal(await site.server.stop(), 0);
    assert.ok(idsIn(text).length < 200);

    delay = 0;
    reporting.engine.set({ labelsPerSecond: Infinity });
    await site.server.start();
    assert.deepEqual(await site.finished(jobs[0]), { sent: 200 });
    assert.deepEqual(await site.finished(jobs[1]), { printed: 200 });
    assert.deepEqual([idsIn(text), reporting.printed], [ids(1, 200), ids(1, 200)]);
  });
});
