import assert from 'node:assert/strict';
import { dirname } from 'node:path';
import { freshDatabase } from '../support/databases.js';
import { chain, node, subflow } from '../support/flows.js';
import { until } from '../support/until.js';
import { probe, probed, startBench } from './bench.js';

const set = (variable, value, more) => node('lw-set-variable', { variable, value, ...more });
const formula = (variable, value) => set(variable, value, { valueType: 'formula' });
const text = (value) => ({ type: 'text', x: 2, y: 2, size: 10, value });

describe('actions on variables', function () {
  this.timeout(120_000);
  let bench, erp;

  before(async function () {
    erp = await freshDatabase(this, 'sqlite');
    await erp.query("CREATE TABLE wards AS SELECT '4' AS Floor");
    const inner = node('lw-for-loop', { to: '[Row]', variable: 'Column' }, node('lw-print'));
    const rows = subflow(inner);
    const tables = {
      'wards.csv': 'Ward;Printer;Floor\n4B;Ward 4;4\nicu;Intensive;1\n007;Zero;0\ntwice;A;1\ntwice;B;1\n',
      'prices.csv': 'Sku,Shop,Price\n1,A,1.50\n1,B,1.60\n*,*,0\n',
    };
    bench = await startBench(
      {
        set: probed(
          set('Text', '[A]-[[x]'),
          formula('Price', 'RoundHalfUp(A * 12.5, 2)'),
          set('Not', 'x', { condition: 'A > 2' }),
        ),
        loop: node('lw-for-loop', { from: '[From]', to: '[To]', variable: 'I' }, probe()),
        stepped: node('lw-for-loop', { from: '[From]', to: '[To]', step: '[Step]', variable: 'I' }, probe()),
        sum: node('lw-for-loop', { to: 4, variable: 'I' }, formula('Sum', 'CLng(Sum) + I'), probe()),
        nested: node(
          'lw-for-loop',
          { to: 3, variable: 'Row' },
          node('lw-open-label', { label: 'cell' }, node(rows.type)),
        ),
        save: node('lw-save-variables', { file: '[File]', variables: 'Sku, Name' }),
        append: node('lw-save-variables', { file: 'log.csv', append: true, delimiter: ';' }),
        load: probed(node('lw-load-variables', { file: '[File]', row: '[Row]' })),
        optional: probed(node('lw-load-variables', { file: 'none.csv', ifMissing: 'continue' })),
        lookup: probed(node('lw-lookup', { file: 'wards.csv', value: '[Place]' })),
        price: probed(
          node('lw-lookup', {
            file: 'prices.csv',
            column: 'sku',
            value: '[Sku]',
            and: [{ column: 'Shop', value: '[Shop]' }],
            fields: [{ name: 'Cost', column: 'Price' }],
          }),
        ),
        number: probed(node('lw-next-number', { counter: '[Counter]', variable: 'N' })),
        sscc: probed(
          node('lw-next-number', {
            counter: 'Pallet',
            variable: 'Sscc',
            key: '[Id]',
            format: 'sscc',
            companyPrefix: '[Prefix]',
            extension: 1,
          }),
        ),
        remember: node('lw-remember', { station: '[At]', variables: 'Product' }),
        recall: probed(node('lw-recall', { station: '[At]', variables: 'Product' })),
        stale: node('lw-recall', { station: '[At]', maxAge: 0 }),
        refresh: chain(
          node('lw-refresh-database', { label: '[Label]', condition: 'Afresh' }),
          node('lw-print', { label: '[Label]' }),
        ),
      },
      {
        others: rows.nodes,
        files: tables,
        labels: {
          cell: { format: 1, unit: 'mm', width: 40, height: 20, elements: [text('[Row].[Column]')] },
          priced: {
            format: 1,
            unit: 'mm',
            width: 40,
            height: 20,
            dataSource: { url: erp.url, table: 'wards', cacheSeconds: 3600 },
            elements: [text('[Floor]')],
          },
        },
        settings: {
          folders: [dirname(erp.url.replace('sqlite:', ''))],
          counters: { Pallet: { start: 123456789, width: 9 }, Ticket: { prefix: 'T', width: 3, max: 2 } },
        },
      },
    );
  });
  after(() => Promise.all([bench?.server.kill(), erp?.drop()]));

  describe('Set Variable', () => {
    it('sets text and formulas, and passes over a false condition', async () =>
      assert.deepEqual((await bench.run('set', { A: '1.250' })).last, {
        A: '1.250',
        Text: '1.250-[x]',
        Price: '15.63',
      }));

    it('fails on a value that is no number', () =>
      bench.fails('set', { A: 'heavy' }, 'lw-set-variable', 'expression-failed', /"heavy" is not a number/));
  });

  describe('For Loop', () => {
    for (const [From, To, Step, expected] of [
      [1, 3, undefined, '1 2 3'],
      [3, 1, undefined, '3 2 1'],
      [-1, -1, undefined, '-1'],
      [1, 0, 1, ''],
      [1, 6, 2, '1 3 5'],
      [6, 0, -3, '6 3 0'],
      [1, 3, -1, ''],
    ])
      it(`from ${From} to ${To}, step ${Step}`, async () => {
        const { seen } = await bench.run(Step ? 'stepped' : 'loop', { From, To, Step });
        assert.equal(seen.map(({ I }) => I).join(' '), expected);
      });

    it('carries variables from round to round, and out', async () =>
      assert.equal((await bench.run('sum', { Sum: 0 })).last.Sum, '10'));

    it('nests with Open Label and a subflow', async () => {
      const labels = await bench.server.labelsOf((await bench.run('nested')).job.id);
      assert.equal(labels.map(({ Row, Column }) => `${Row}.${Column}`).join(' '), '1.1 2.1 2.2 3.1 3.2 3.3');
    });

    it('fails on bounds that make no loop', async () => {
      await bench.fails('loop', { From: 1, To: '2.5' }, 'lw-for-loop', 'value-invalid', /not a whole number/);
      await bench.fails('stepped', { From: 1, To: 2, Step: 0 }, 'lw-for-loop', 'value-invalid', /never end/);
      await bench.fails('loop', { From: 1, To: 1e9 }, 'lw-for-loop', 'limit-labels');
    });
  });

  describe('Save and Load Variables', () => {
    it('saves no live formula, and loads the values back', async () => {
      await bench.run('save', { File: 'a.csv', Name: '=1+"2"', Sku: ' 007', Other: 'x' });
      assert.equal(bench.workspace.read('out/a.csv'), `"Sku","Name"\r\n" 007","'=1+""2"""\r\n`);
      const { last } = await bench.run('load', { File: 'a.csv', Row: 'last' });
      assert.deepEqual([last.Sku, last.Name], [' 007', '=1+"2"']);
    });

    it("appends in the order of the file's header", async () => {
      await bench.run('append', { A: '1', B: '-2' });
      await bench.run('append', { b: '4', A: '3' });
      assert.equal(bench.workspace.read('out/log.csv'), '"A";"B"\r\n"1";"-2"\r\n"3";"4"\r\n');
      assert.equal((await bench.run('load', { File: 'log.csv', Row: 'last' })).last.B, '4');
      await bench.fails('append', { C: '1' }, 'lw-save-variables', 'columns-differ');
    });

    it('loads a row of any other table', async () =>
      assert.equal((await bench.run('load', { File: 'prices.csv', Row: 2 })).last.Price, '1.60'));

    it('stays inside the allowed folders', async () => {
      await bench.fails(
        'save',
        { File: '../flows.json', Sku: '', Name: '' },
        'lw-save-variables',
        'path-not-allowed',
      );
      await bench.fails(
        'load',
        { File: 'data/journal.sqlite', Row: 1 },
        'lw-load-variables',
        'path-not-allowed',
      );
    });

    it('fails on a missing file, unless told to go on', async () => {
      await bench.fails('load', { File: 'none.csv', Row: 1 }, 'lw-load-variables', 'file-missing');
      assert.deepEqual((await bench.run('optional', { A: '1' })).last, { A: '1' });
    });

    it('saves nothing in a preview', async () => {
      assert.match(
        (await bench.preview('save', { File: 'p.csv', Sku: '1', Name: 'n' })).log[0],
        /save variables to p.csv/,
      );
      assert.equal(bench.workspace.has('out/p.csv'), false);
    });
  });

  describe('Refresh Database', () => {
    it('drops the cached answer of the data source', async () => {
      const floor = async (Afresh) =>
        (await bench.server.labelsOf((await bench.run('refresh', { Label: 'priced', Afresh })).job.id))[0]
          .Floor;
      assert.equal(await floor(false), '4');
      await erp.query("UPDATE wards SET Floor = '5'");
      assert.deepEqual([await floor(false), await floor(true)], ['4', '5']);
    });

    it('fails on an unknown label', () =>
      bench.fails('refresh', { Label: 'nosuch', Afresh: true }, 'lw-refresh-database', 'label-unknown'));
  });

  describe('Look-up', () => {
    it('finds a row whatever the letter case', async () =>
      assert.deepEqual((await bench.run('lookup', { Place: ' ICU' })).last, {
        Place: ' ICU',
        Printer: 'Intensive',
        Floor: '1',
      }));

    it('matches several columns, and else the row with *', async () => {
      assert.equal((await bench.run('price', { Sku: '1', Shop: 'B' })).last.Cost, '1.60');
      assert.equal((await bench.run('price', { Sku: '2', Shop: 'B' })).last.Cost, '0');
    });

    it('fails where no row matches, or two that differ', async () => {
      await bench.fails(
        'lookup',
        { Place: '7' },
        'lw-lookup',
        'record-not-found',
        /wards.csv has no row with Ward "7"/,
      );
      await bench.fails(
        'lookup',
        { Place: 'twice' },
        'lw-lookup',
        'record-ambiguous',
        /line 5 and wards.csv line 6/,
      );
    });

    it('follows a change, and keeps the last good table after a broken one', async () => {
      const look = () => bench.run('lookup', { Place: '4B' });
      bench.workspace.write('wards.csv', 'Ward,Printer,Floor\n4B,Spare,4\n');
      await until(async () => (await look()).last.Printer === 'Spare');
      bench.workspace.write('wards.csv', 'Ward,Printer,Floor\n4B,"Other,4\n');
      await until(async () => /last good table/.test((await look()).job.warnings[0]));
      assert.equal((await look()).last.Printer, 'Spare');
    });
  });

  describe('Next Number', () => {
    it('counts to the end of the counter, and not in a preview', async () => {
      await bench.preview('number', { Counter: 'Ticket' });
      assert.equal((await bench.run('number', { Counter: 'Ticket' })).last.N, 'T001');
      assert.equal((await bench.run('number', { Counter: 'ticket' })).last.N, 'T002');
      await bench.fails('number', { Counter: 'Ticket' }, 'lw-next-number', 'counter-exhausted');
      await until(async () => (await bench.server.api('GET', '/events')).text.includes('counter-low'));
    });

    it('gives the same key the same SSCC', async () => {
      const sscc = async (Id) => (await bench.run('sscc', { Id, Prefix: '0614141' })).last.Sscc;
      assert.deepEqual(
        [await sscc('a'), await sscc('b'), await sscc('a')],
        ['106141411234567897', '106141411234567903', '106141411234567897'],
      );
    });

    it('fails on an empty key, and on a number that the prefix leaves no room for', async () => {
      await bench.fails(
        'sscc',
        { Id: '', Prefix: '0614141' },
        'lw-next-number',
        'value-invalid',
        /key is empty/,
      );
      await bench.fails(
        'sscc',
        { Id: 'a', Prefix: '061414100' },
        'lw-next-number',
        'counter-exhausted',
        /does not fit/,
      );
    });
  });

  describe('Remember and Recall', () => {
    const product = async (At) => (await bench.run('recall', { At })).last.Product;

    it('keep a value for each station, through kill -9 and a preview', async () => {
      await bench.run('remember', { At: 'Scale 1', Product: 'ham' });
      await bench.run('remember', { At: 'Scale 2', Product: 'beef' });
      await bench.preview('remember', { At: 'Scale 1', Product: 'previewed' });
      await bench.server.kill();
      await bench.server.start();
      assert.deepEqual([await product('scale 1'), await product('Scale 2')], ['ham', 'beef']);
    });

    it('share their values with the REST API', async () => {
      await bench.server.api('PUT', '/stations/Till', { variables: { product: 'lamb' } });
      assert.equal(await product('Till'), 'lamb');
      const { body } = await bench.server.api('GET', '/stations');
      assert.deepEqual(body.items.find(({ name }) => name === 'Till').variables, { product: 'lamb' });
    });

    it('fail on a value that is missing or too old', async () => {
      await bench.run('remember', { At: 'Old', Product: 'pork' });
      await bench.fails(
        'recall',
        { At: 'New' },
        'lw-recall',
        'station-variable-missing',
        /has no Product yet/,
      );
      await bench.fails('stale', { At: 'Old' }, 'lw-recall', 'station-variable-missing', /more than 0 h ago/);
      await bench.fails('remember', { At: 'Old' }, 'lw-remember', 'variable-unknown');
    });
  });
});
