import assert from 'node:assert/strict';
import { LABELS } from '../kit/parts.js';
import { labelwire } from '../support/cli.js';
import { freshDatabase } from '../support/databases.js';
import { sinkPrinter } from '../support/printer.js';
import { startServer } from '../support/server.js';
import { makeWorkspace, TestWorkspace } from '../support/workspace.js';

describe('labelwire database move', () => {
  it('moves history, waiting labels, keys and serial numbers, and retires the old journal', async function () {
    const [database, printer] = [await freshDatabase(this), await sinkPrinter({ on: false })];
    const workspace = await makeWorkspace({
      labels: { serial: { ...LABELS.plain, variables: { Sku: { counter: 'Pallet' }, Lot: {} } } },
      printers: { Dock: { url: printer.url, status: 'off' }, Virtual: 'virtual:' },
      settings: { counters: { Pallet: { width: 4 } } },
    });
    const run = (...words) => labelwire([...words, '--workspace', workspace.folder]);
    const order = (more) => ({ label: 'serial', quantity: 2, variables: { Lot: 'L77' }, ...more });

    const before = await startServer(workspace);
    const finished = (await before.post('/print?wait=30', order({ printer: 'Virtual' }))).body;
    const waiting = (await before.post('/print', order(), { 'idempotency-key': 'k' })).body;
    assert.match((await run('database', 'move', database.url)).stderr, /Stop it first/);
    await before.stop();
    assert.equal((await run('database', 'move', database.url, '--json')).json()[0].rows.jobs, 2);
    assert.match((await run('database', 'move', database.url)).stderr, /already holds/);
    assert.match(
      (await labelwire(['run', workspace.folder, '--port', '0'])).stderr,
      /has moved to PostgreSQL/,
    );

    await printer.on();
    const after = await startServer(workspace, { env: { LABELWIRE_DATABASE: database.url } });
    assert.deepEqual(await after.job(finished.id), finished);
    assert.equal((await after.job(waiting.id)).state, 'sent');
    assert.equal((await after.post('/print', order(), { 'idempotency-key': 'k' })).body.id, waiting.id);
    await after.post('/print?wait=30', order());
    await after.job(
      (await after.api('POST', `/jobs/${finished.id}/reprint`, { to: 1, printer: 'Dock' })).body.id,
    );
    assert.deepEqual(
      printer.labels.map((format) => /(\d{4})\^FS/.exec(format)[1]),
      ['0003', '0004', '0005', '0006', '0001'],
    );
    assert.equal((await after.api('GET', '/jobs?q=L77')).body.items.length, 4);
    await after.kill();
    await database.drop();
  });

  it('takes users along, and what waits for labels, to a workspace at another path', async function () {
    const [database, printer] = [await freshDatabase(this), await sinkPrinter({ on: false })];
    const files = {
      labels: LABELS,
      printers: { Dock: { url: printer.url, status: 'off' } },
      settings: { folders: ['signals'], counters: { Pallet: {} } },
    };
    const [old, next, shelf] = [await makeWorkspace(files), await makeWorkspace(files), new TestWorkspace()];
    const run = (...words) => labelwire([...words, '--workspace', old.folder]);
    const [token] = /lw_\S+/.exec((await run('user', 'add', 'erp', '--token')).stdout);
    const headers = { authorization: `Bearer ${token}` };

    const before = await startServer(old, { headers });
    const commands = 'LABEL plain\nSET Sku = 1\nPRINT 1\nCREATEFILE a.txt\nCREATEFILE ../signals/b.txt';
    const waiting = (await before.post('/print', commands)).body;
    const toFile = (await before.post('/print?wait=30', 'LABEL plain\nSET Sku = 2\nPORT c.zpl\nPRINT 1'))
      .body;
    await before.stop();
    await run('backup', shelf.path('before'));
    await run('database', 'move', database.url);

    await printer.on();
    const after = await startServer(next, { headers, env: { LABELWIRE_DATABASE: database.url } });
    assert.equal((await after.api('GET', '/jobs', undefined, { authorization: '' })).status, 401);
    assert.deepEqual((await after.job(waiting.id)).warnings, []);
    await after.job((await after.api('POST', `/jobs/${toFile.id}/reprint`)).body.id);
    assert.deepEqual([next.list('out'), next.list('signals')], [['a.txt', 'c.zpl'], ['b.txt']]);
    await after.kill();
    await database.drop();

    // The old journal knows nothing of what has happened since.
    assert.match((await run('backup', shelf.path('after'))).stderr, /pg_dump/);
    assert.match((await run('restore', shelf.path('before'), '--replace')).stderr, /--skip-numbers/);
  });
});
