import assert from 'node:assert/strict';
import { execFileSync, spawnSync } from 'node:child_process';
import { needs } from '../support/skip.js';
import { ids, Site, zplPrinter } from './support.js';

describe('a full disk', () => {
  let site;
  after(() => site?.close());

  it('refuses new work, damages nothing, and is over when there is room', async function () {
    needs(this, spawnSync('prlimit', ['--version']).status === 0, 'prlimit');
    site = await Site.open();
    // With this limit, every write of the server to a file fails.
    const setRoom = (bytes) =>
      execFileSync('prlimit', ['--pid', `${site.server.child.pid}`, `--fsize=${bytes}:`]);
    const device = await zplPrinter();
    const name = await site.add(device);
    device.engine.set({ paper: 4 });
    const accepted = await site.print(name, ids(1, 30));
    await site.printer(name, 'stopped');

    setRoom(0);
    device.engine.set({ paper: Infinity });
    const refused = await site.server.post('/print', {
      label: 'tag',
      printer: name,
      records: [{ Id: 'no' }],
    });
    assert.deepEqual([refused.status, refused.body.code], [503, 'store-unavailable']);
    assert.equal((await site.call('GET', `/jobs/${accepted}`)).state, 'queued');
    assert.deepEqual(device.printed, ids(1, 10));

    setRoom('unlimited');
    assert.deepEqual(await site.finished(accepted), { printed: 30 });
    assert.deepEqual(await site.finished(site.print(name, ['31'])), { printed: 1 });
    assert.deepEqual(device.printed, ids(1, 31));
  });
});
