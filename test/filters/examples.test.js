import assert from 'node:assert/strict';
import { startServer } from '../support/server.js';
import { until } from '../support/until.js';
import { makeWorkspace } from '../support/workspace.js';

async function labelsFromFile(server, sample, folder) {
  const { workspace } = server;
  workspace.write(`${folder}/${sample}`, workspace.read(`samples/${sample}`));
  await until(
    () => workspace.has(`${folder}/done/${sample}`),
    () => `the file to be done:\n${server.log}`,
  );
  const [{ id }] = (await server.api('GET', '/jobs')).body.items;
  assert.equal((await server.job(id)).state, 'printed');
  return server.labelsOf(id);
}

describe('the examples of filters', () => {
  let server;
  afterEach(() => server.kill());

  it('Print from an invoice', async () => {
    server = await startServer(await makeWorkspace({ example: 'Print from an invoice' }));
    const labels = await labelsFromFile(server, 'invoices.txt', 'inbox-invoices');
    assert.equal(
      labels
        .map(({ Article, LabelNumber, LabelCount }) => `${Article} ${LabelNumber}/${LabelCount}`)
        .join(', '),
      '00123 1/2, 00123 2/2, 00124 1/1, 04410 1/1, 00871 1/3, 00871 2/3, 00871 3/3, 00502 1/1',
    );
    assert.deepEqual([labels[3].Detail, labels[7].Customer], ['grade 8.8, lot L2398', 'Müller Landtechnik']);
  });

  it('Orders in XML or JSON', async () => {
    server = await startServer(await makeWorkspace({ example: 'Orders in XML or JSON' }));
    const bolt = { Name: 'Hex bolt M8 x 40', Sku: '00123', Lot: 'L2409' };
    const expected = [
      bolt,
      bolt,
      { Name: 'Washer M8', Sku: '00124', Lot: '' },
      { Name: 'Split pin 4 x 32', Sku: '00502', Lot: 'L2415' },
    ];
    assert.deepEqual(await labelsFromFile(server, 'orders.xml', 'inbox-orders'), expected);
    const { body } = await server.post('/orders', server.workspace.read('samples/orders.json'));
    assert.deepEqual(await server.labelsOf(body.id), expected);
  });
});
