// A CSV file dropped in a folder comes out of a printer as labels.
import assert from 'node:assert/strict';
import { chain, flow, functionNode, node } from '../support/flows.js';
import { fieldsOf, sinkPrinter } from '../support/printer.js';
import { scan, zplToPng } from '../support/scan.js';
import { startServer } from '../support/server.js';
import { until } from '../support/until.js';
import { makeWorkspace } from '../support/workspace.js';

const numbers = (count) => Array.from({ length: count }, (_, i) => String(i + 1).padStart(5, '0'));
const table = (skus) => `Name,Sku,Lot\n${skus.map((sku) => `Item ${sku},${sku},L1\n`).join('')}`;
const skusOf = (labels) => labels.map((format) => /Item (\d+)/.exec(format)[1]);

describe('the main job', () => {
  it("prints the starter's sample on the virtual printer, as pictures that scan", async () => {
    const workspace = await makeWorkspace();
    const server = await startServer(workspace);
    workspace.write('inbox-items/items.csv', workspace.read('samples/items.csv'));
    await until(
      () => workspace.list('out/Virtual').length === 3 && workspace.has('inbox-items/done/items.csv'),
    );
    const pictures = workspace.list('out/Virtual').map((name) => workspace.read(`out/Virtual/${name}`, null));
    assert.deepEqual((await Promise.all(pictures.map((png) => scan(png)))).flat(), [
      '00123',
      '00124',
      '00125',
    ]);
    assert.equal(await server.stop(), 0);
  });

  describe('on a network printer', () => {
    let printer, workspace, server;

    before(async () => {
      printer = await sinkPrinter();
      const slow = chain(
        node('lw-file-trigger', { name: 'slow', path: 'inbox-slow' }),
        node('lw-text-filter'),
        functionNode('await new Promise((done) => setTimeout(done, msg.variables.Sku % 3)); return msg;'),
        node('lw-open-label', { label: 'item' }),
        node('subflow:lw-subflow-print'),
      );
      workspace = await makeWorkspace({
        printers: { Dock: printer.url },
        flows: (starter) => [...starter, ...flow(slow)],
        files: { 'inbox-slow/.keep': '' },
      });
      server = await startServer(workspace);
    });
    beforeEach(() => printer.clear());
    after(() => server?.kill());

    for (const [folder, how] of [
      ['inbox-items', ''],
      ['inbox-slow', ', with an asynchronous Function node in the way'],
    ]) {
      it(`prints 500 rows in order${how}`, async () => {
        workspace.write(`${folder}/many.csv`, table(numbers(500)));
        const labels = await printer.waitFor(500);
        assert.deepEqual(skusOf(labels), numbers(500));
        assert.deepEqual(await scan(await zplToPng(labels[122])), ['00123']);
      });
    }

    it('prints values that hold ^XZ and ~JR as text', async () => {
      workspace.write('inbox-items/odd.csv', 'Name,Sku,Lot\nBolt ^XZ^XA,A~JR^XZ,~JR\n');
      const [label] = await printer.waitFor(1);
      assert.deepEqual(printer.text.match(/\^XA|\^XZ|~JR/g), ['^XA', '^XZ']);
      assert.ok(fieldsOf(label).includes('Bolt ^XZ^XA'));
      assert.deepEqual(await scan(await zplToPng(label)), ['A~JR^XZ']);
    });

    for (const [fault, row, cause] of [
      ['an empty barcode', 'Last,,L1', /Sku/],
      ['too many fields', 'Last,1,L1,more', /fields/],
    ]) {
      it(`prints nothing of a file whose last row has ${fault}, and names the line`, async () => {
        const name = `${fault}.csv`;
        workspace.write(`inbox-items/${name}`, `${table(numbers(5000))}${row}\n`);
        await until(
          () =>
            workspace.has(`inbox-items/failed/${name}`) &&
            workspace.has(`inbox-items/failed/${name}.error.txt`),
        );
        const error = workspace.read(`inbox-items/failed/${name}.error.txt`);
        assert.ok(error.includes(`${name} line 5002`), error);
        assert.match(error, cause);
        workspace.write('inbox-items/next.csv', table(['7']));
        assert.deepEqual(skusOf(await printer.waitFor(1)), ['7']);
      });
    }
  });

  it('prints a job once that was accepted while the printer was off, after kill -9 and a restart', async () => {
    const printer = await sinkPrinter({ on: false });
    const workspace = await makeWorkspace({ printers: { Dock: printer.url } });
    const server = await startServer(workspace);
    workspace.write('inbox-items/kept.csv', table(numbers(20)));
    await until(() => workspace.has('inbox-items/done/kept.csv'));
    await server.kill();
    await printer.on();
    await server.start();
    const [{ id }] = (await server.api('GET', '/jobs')).body.items;
    assert.equal((await server.job(id)).state, 'sent');
    await server.kill();
    await server.start();
    workspace.write('inbox-items/next.csv', table(['21']));
    assert.deepEqual(skusOf(await printer.waitFor(21)), [...numbers(20), '21']);
    await server.kill();
  });
});
