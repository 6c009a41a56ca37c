import assert from 'node:assert/strict';
import { LABELS } from '../kit/parts.js';
import { labelwire } from '../support/cli.js';
import { freshDatabase } from '../support/databases.js';
import { sinkPrinter } from '../support/printer.js';
import { startServer } from '../support/server.js';
import { makeWorkspace } from '../support/workspace.js';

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
});
