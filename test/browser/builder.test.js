import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { screenshot, useBrowser } from '../support/browser.js';
import { chain, flow, node } from '../support/flows.js';
import { startServer } from '../support/server.js';
import { until } from '../support/until.js';
import { makeWorkspace, ROOT } from '../support/workspace.js';

const INVOICES = join(ROOT, 'flows/example-files/print-from-an-invoice/samples/invoices.txt');
const ORDERS = join(ROOT, 'flows/example-files/orders-in-xml-or-json/samples/orders.xml');

describe('the filter builder', () => {
  const browser = useBrowser();
  let server, editor, page, view;
  before(async () => {
    const line = (kind, id = kind) =>
      chain(
        node('lw-http-trigger', { name: id, path: `/${id}` }),
        node(`lw-${kind}-filter`, { id }),
        node('lw-print', { label: 'item' }),
      );
    const flows = flow(line('document'), line('xml'), line('text'), line('hl7'), line('document', 'note'));
    server = await startServer(await makeWorkspace({ flows }), { editor: true });
    editor = await browser.editor(server);
    ({ page, view } = editor);
  });
  after(() => server?.kill());

  const press = (name) => view.getByRole('button', { name, exact: true }).first().click();
  const open = async (id) => {
    await (await editor.edit(id)).getByRole('button', { name: 'Open the builder' }).click();
    await view.waitFor();
  };
  const paste = async (text) => {
    await view.getByLabel('Pasted sample').fill(text);
    await press('Use this text');
  };
  const finish = async () => {
    await press('Use these settings');
    await editor.done();
  };
  const table = () =>
    view
      .locator('.lw-builder-records[aria-busy=false] tr')
      .evaluateAll((rows) => rows.map(({ cells }) => [...cells].slice(1).map((cell) => cell.textContent)));
  /** Waits until the records have this column. */
  const shows = async (name, values) => {
    let rows;
    const column = async () => (rows = await table()).slice(1).map((cells) => cells[rows[0].indexOf(name)]);
    await until(
      async () => (await column()).join('|') === values,
      () => `${name} to be ${values}: ${JSON.stringify(rows)}`,
    );
  };
  /** Drags the mouse over the text, where it first stands in the sample. */
  const select = async (text) => {
    await view.locator('.lw-builder-records[aria-busy=false]').waitFor();
    const row = view.locator('[data-line]').filter({ hasText: text }).first();
    const { left, right, y } = await row.evaluate((element, text) => {
      const all = new Range();
      all.selectNodeContents(element);
      const box = all.getBoundingClientRect();
      const width = box.width / element.textContent.length;
      const left = box.left + width * element.textContent.indexOf(text);
      return { left, right: left + width * text.length, y: box.top + box.height / 2 };
    }, text);
    await page.mouse.move(left + 1, y);
    await page.mouse.down();
    await page.mouse.move(right - 1, y, { steps: 2 });
    await page.mouse.up();
  };
  const mark = async (text, as = 'Make a field') => {
    await select(text);
    await press(as);
  };

  it('proposes the structure of an invoice, and links its fields to the label', async () => {
    await open('document');
    await screenshot(page, 'builder-start');
    await view.locator('input[type=file]').setInputFiles(INVOICES);
    await shows('Article', '00123|00124|04410|00871|00502');
    await shows(
      'Detail',
      'zinc plated, lot L2409|stainless, lot L2411|grade 8.8, lot L2398|brass, lot L2402|steel, lot L2415',
    );
    await screenshot(page, 'builder-document');
    await view.getByRole('tab', { name: 'Label' }).click();
    await view.getByLabel('Field for Sku').selectOption('Article');
    await view.getByLabel('Field for Name').selectOption('Description');
    await shows('Sku', '00123|00124|04410|00871|00502');
    await view.locator('aside img').waitFor();
    await screenshot(page, 'builder-label');
    await view.getByRole('tab', { name: 'Structure' }).click();
    await view.locator('#lw-builder-where').fill('Qty = 1');
    await shows('Sku', '00124|04410|00502');
    await screenshot(page, 'builder-structure');
    await finish();
  });

  it('takes a tree by clicks', async () => {
    await open('xml');
    await view.locator('input[type=file]').setInputFiles(ORDERS);
    await shows(
      'customer',
      'Harbour Marine Supplies|Harbour Marine Supplies|Müller Landtechnik|Müller Landtechnik',
    );
    for (const name of ['article 00123', 'description Washer M8', '@number SO-1041']) await press(name);
    await view.getByRole('listitem', { name: 'article', exact: true }).getByLabel('Name').fill('Sku');
    await view.getByRole('listitem', { name: 'description', exact: true }).getByLabel('Name').fill('Name');
    await shows('number', 'SO-1041|SO-1041|SO-1042|SO-1042');
    await screenshot(page, 'builder-xml');
    await view
      .locator('.lw-builder-tree li')
      .filter({ hasText: /^order\s*A/ })
      .first()
      .getByRole('button', { name: 'A record of each' })
      .click();
    await shows('number', 'SO-1041|SO-1042');
    await press('Undo');
    await shows('Sku', '00123|00124|00502|FREIGHT');
    await finish();
  });

  it('shows pasted data as text, and takes columns and fixed widths', async () => {
    await open('text');
    await paste('Name;Sku\n<b>Bolt</b>;001\nshort\nNut;002');
    await shows('Sku', '001||002');
    assert.equal((await table())[1][0], '<b>Bolt</b>');
    assert.match((await table())[2][0], /sample line 3: The row has 1 field/);
    await screenshot(page, 'builder-table');
    await press('Another sample');
    await paste('00123Hex bolt\n00124Washer');
    await press('Fixed width');
    await mark('00123');
    await shows('Field', '00123|00124');
    await mark('Hex bolt');
    await shows('Field2', 'Hex bolt|Washer');
    await finish();
    assert.deepEqual((await editor.node('text')).fields, [
      { name: 'Field', start: 1, width: 5 },
      { name: 'Field2', start: 6, width: 8 },
    ]);
  });

  it('proposes fields for HL7', async () => {
    await open('hl7');
    await paste(
      'MSH|^~\\&|LAB||||||OML^O21|1|P|2.5\nPID|1||123||Neil^Ann\nORC|NW|A1\nOBR|1|||GLU^Glucose\nORC|NW|A2\nOBR|2|||K^Potassium',
    );
    await shows('OrderNumber', 'A1|A2');
    await press('OBR-1 1');
    await shows('OBR_1', '1|2');
    await screenshot(page, 'builder-hl7');
    await finish();
  });

  it('marks a document from nothing, by selecting text', async () => {
    await open('note');
    await paste(
      'Note: N-7   Ward 4\n\nCode  What      Qty\nA-1   Gauze       2\n      sterile\nB-22  Tape roll  10\nEnd of note\n',
    );
    await shows('Code', 'A-1|B-22');
    await press('Undo');
    await view.getByRole('alert').filter({ hasText: 'needs a field' }).waitFor();
    await mark('N-7');
    await shows('Note', 'N-7');
    await mark('Code', 'Items start below');
    await mark('End of', 'Items stop here');
    await mark('A-1', 'Starts an item');
    await until(
      async () =>
        (await view.locator('.lw-in-record-0').count()) === 2 &&
        (await view.locator('.lw-in-record-1').count()) === 1,
    );
    await mark('Gauze');
    await shows('What', 'Gauze|Tape roll');
    await mark('10');
    await shows('Qty', '2|10');
    await mark('sterile');
    await shows('Field', 'sterile|');
    await finish();
  });

  it('gives flows that print what it showed', async () => {
    await editor.deploy();
    await server.healthy();
    for (const [path, file, skus] of [
      ['/document', INVOICES, '00124 04410 00502'],
      ['/xml', ORDERS, '00123 00124 00502 FREIGHT'],
    ]) {
      const { body } = await server.post(path, readFileSync(file));
      assert.equal((await server.labelsOf(body.id)).map(({ Sku }) => Sku).join(' '), skus);
    }
  });
});
