import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { truncateSync } from 'node:fs';
import { writeStarter } from '#runtime/workspace/starter';
import { labelwire } from '../support/cli.js';
import { fieldsOf, sinkPrinter } from '../support/printer.js';
import { startServer } from '../support/server.js';
import { needs } from '../support/skip.js';
import { makeWorkspace, TestWorkspace } from '../support/workspace.js';
import { SERIAL_LABEL } from './serial-label.js';

describe('labelwire service', () => {
  const units = new TestWorkspace();
  const folder = units.path('line "2" 100% $HOME');
  const service = (...words) => labelwire(['service', ...words, '--out', units.folder]);

  it('writes a unit that systemd accepts, for a folder with any name, and removes it', async function () {
    needs(this, !spawnSync('systemd-analyze', ['--version']).error, 'systemd-analyze');
    await writeStarter(folder);
    assert.equal(
      (await service('install', folder, '--user', 'daemon', '--port', '443', '--headless')).status,
      0,
    );
    assert.match(
      units.read('labelwire.service'),
      /cli\.js"? run ".*line \\"2\\" 100%% \$\$HOME" --port 443 --host 127\.0\.0\.1\n/,
    );
    const { status, stderr } = spawnSync('systemd-analyze', ['verify', units.path('labelwire.service')], {
      encoding: 'utf8',
    });
    assert.deepEqual(
      [status, stderr.split('\n').filter((line) => line.includes('labelwire.service'))],
      [0, []],
    );
    assert.equal((await service('uninstall')).status, 0);
    assert.equal(units.has('labelwire.service'), false);
  });

  it('leaves a unit alone that it did not write', async () => {
    units.write('other.service', '[Unit]\n');
    assert.match((await service('uninstall', '--name', 'other')).stderr, /did not write/);
    assert.ok(units.has('other.service'));
  });
});

describe('backup and restore', () => {
  const shelf = new TestWorkspace();
  const backup = shelf.path('monday');
  let printer, workspace, server, waiting;
  const run = (words, { folder } = workspace) => labelwire([...words, '--workspace', folder]);
  const print = async (wait = 60) => (await server.post(`/print?wait=${wait}`, { label: 'serial' })).body;
  const numbers = () => printer.labels.map((label) => fieldsOf(label)[0]);

  before(async () => {
    printer = await sinkPrinter();
    workspace = await makeWorkspace({
      printers: { Dock: { url: printer.url, status: 'off' } },
      labels: { serial: SERIAL_LABEL },
      settings: { counters: { Serial: {} } },
      files: { 'inbox/done/old.csv': '' },
    });
    server = await startServer(workspace);
  });
  after(() => server?.kill());

  it('copies a running workspace, without its input and its token file', async () => {
    await server.api('POST', '/printers/Dock/pause');
    waiting = await print(0);
    assert.equal((await run(['backup', backup])).status, 0);
    assert.deepEqual(
      ['labels/serial.label.json', 'data/journal.sqlite', 'data/server.json', 'inbox/done'].map((name) =>
        shelf.has(`monday/${name}`),
      ),
      [true, true, false, false],
    );
    await server.api('POST', '/printers/Dock/resume');
    await print();
    assert.match((await run(['restore', backup, '--replace'])).stderr, /is running/);
  });

  it('restores it with nothing printed twice by itself, and no serial number given twice', async () => {
    await server.stop();
    workspace.write('labels/serial.label.json', 'broken');
    assert.match((await run(['restore', backup])).stderr, /--replace/);
    assert.match((await run(['restore', backup, '--replace'])).stdout, /Every printer is paused/);
    await server.start();
    assert.equal((await server.api('POST', `/jobs/${waiting.id}/cancel`)).body.labels.cancelled, 1);
    await server.api('POST', '/printers/Dock/resume');
    await print();
    assert.equal(new Set(numbers()).size, 3);
    assert.equal(numbers().length, 3);
  });

  it('asks how many numbers to pass over where the later journal is lost', async () => {
    const fresh = new TestWorkspace();
    assert.match((await run(['restore', backup], fresh)).stderr, /--skip-numbers/);
    assert.equal((await run(['restore', backup, '--skip-numbers', '1000'], fresh)).status, 0);
    await server.kill();
    server = await startServer(fresh);
    assert.ok(Number((await server.labelsOf((await print(0)).id))[0].No) > 1001);
  });

  it('refuses a damaged backup before it touches anything', async () => {
    const fresh = new TestWorkspace();
    truncateSync(shelf.path('monday/data/journal.sqlite'), 9000);
    assert.match((await run(['restore', backup], fresh)).stderr, /is damaged/);
    assert.deepEqual(fresh.list('.'), []);
  });
});
