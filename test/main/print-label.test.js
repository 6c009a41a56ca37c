import assert from 'node:assert/strict';
import { randomBytes } from 'node:crypto';
import { http, LABELS, open, print, printSku, set } from '../kit/parts.js';
import { flow, functionNode as fn, node } from '../support/flows.js';
import { sinkPrinter } from '../support/printer.js';
import { startServer } from '../support/server.js';
import { until } from '../support/until.js';
import { makeWorkspace } from '../support/workspace.js';

const setPrinter = (printer, next) => node('lw-set-printer', { printer }, next);
const counted = { ...LABELS.plain, variables: { Sku: { step: 1 }, Lot: { default: '' } } };

// Each is given Sku=008 and N=2.
const QUANTITIES = [
  [{ quantity: 3 }, '008 009 010'],
  [{ quantity: '[N]' }, '008 009'],
  [{ quantity: '2.00', copies: 2, sets: '[N]' }, '008 008 009 009 008 008 009 009'],
  [{ quantity: 0 }, ''],
  [{ quantity: '' }, '008'],
];

const PRINTERS = [
  ['the default', print(), 'Dock'],
  ["the label's own", print({ label: 'own' }), 'Own'],
  ['Set Printer, over the label', setPrinter('SET', print({ label: 'own' })), 'Set'],
  ['the print itself, over Set Printer', setPrinter('Set', print({ printer: 'Own' })), 'Own'],
  ['the one from before an Open Label', open(setPrinter('Set'), print()), 'Dock'],
];

describe('Print Label', () => {
  let server, off;
  const post = (name, query = '') => server.post(`/${name}?Sku=008&N=2${query}`, 'x');
  const labelsOf = async ({ body }) => (await server.api('GET', `/jobs/${body.id}/labels`)).body.items;

  before(async () => {
    off = await sinkPrinter({ on: false });
    const { url } = await sinkPrinter();
    const flows = flow(
      QUANTITIES.map(([settings], i) => http(`quantity${i}`, print({ label: 'counted', ...settings }))),
      PRINTERS.map(([, next], i) => http(`printer${i}`, next)),
      http('empty', set('Name', '', print({ printer: '[Name]' }))),
      http('unset', print({ printer: '${NO_SUCH_VARIABLE}' })),
      http('file', print({ file: '[Sku].zpl', jobName: 'Order [N]' })),
      http('outside', print({ file: '../[Sku].zpl' })),
      http(
        'waits',
        print({ printer: 'Off', wait: true }, fn('node.warn("went on"); return msg;', printSku('9'))),
      ),
      http('impatient', print({ printer: 'Never', wait: 0.2 }, printSku('9'))),
      http('private', print(), { engine: 'pool' }),
      { id: 'pool', type: 'lw-engine', name: 'line 1', threads: '2' },
    );
    const urls = {
      Dock: url,
      Own: url,
      Set: url,
      Off: off.url,
      Never: (await sinkPrinter({ on: false })).url,
    };
    const printers = Object.fromEntries(
      Object.entries(urls).map(([name, url]) => [name, { url, status: 'off' }]),
    );
    const labels = { ...LABELS, counted, own: { ...LABELS.plain, printer: 'Own' } };
    server = await startServer(await makeWorkspace({ flows, printers, labels }));
  });
  after(() => server?.kill());

  for (const [i, [settings, expected]] of QUANTITIES.entries()) {
    it(`prints "${expected}" for ${JSON.stringify(settings)}`, async () => {
      const labels = await labelsOf(await post(`quantity${i}`));
      assert.equal(labels.map(({ variables }) => variables.Sku).join(' '), expected);
    });
  }

  for (const [i, [which, , expected]] of PRINTERS.entries()) {
    it(`chooses as its printer ${which}`, async () => {
      assert.deepEqual(
        (await labelsOf(await post(`printer${i}`))).map(({ printer }) => printer),
        [expected],
      );
    });
  }

  it('never takes a name that came out empty for the default printer', async () => {
    assert.equal((await post('empty')).body.code, 'printer-not-found');
    assert.match((await post('unset')).body.detail, /NO_SUCH_VARIABLE is not set/);
  });

  it('names the job, and writes to a file in out/ and nowhere else', async () => {
    assert.equal((await post('file', '&wait=30')).body.name, 'Order 2');
    assert.match(server.workspace.read('out/008.zpl'), /^\^XA.*008.*\^XZ\s*$/s);
    assert.equal((await post('outside')).body.code, 'path-not-allowed');
  });

  it('keeps the whole of an input of several megabytes', async () => {
    const data = randomBytes(3_500_000);
    const { body } = await server.post('/quantity0?Sku=1', data);
    assert.ok((await server.api('GET', `/jobs/${body.id}/input`)).bytes.equals(data));
  });

  it('goes on past a wait only once the labels are out', async () => {
    const answer = post('waits');
    await until(async () => (await server.api('GET', '/printers/Off')).body.queued === 1);
    assert.doesNotMatch(server.log, /went on/);
    await off.on();
    assert.equal((await answer).body.labels.total, 2);
  });

  it('fails the job when the wait is over, and keeps what it released', async () => {
    const { body } = await post('impatient');
    assert.deepEqual([body.code, body.job.labels.total, body.job.labels.queued], ['wait-timeout', 1, 1]);
  });

  it("renders in a trigger's own engine", async () => {
    await post('private');
    const engine = (await server.api('GET', '/engines')).body.items.find(({ name }) => name === 'line 1');
    assert.deepEqual([engine.threads, engine.labels], [2, 1]);
  });
});
