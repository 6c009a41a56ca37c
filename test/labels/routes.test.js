import assert from 'node:assert/strict';
import { PNG } from 'pngjs';
import { chain, flow, node } from '../support/flows.js';
import { scan, zplToPng } from '../support/scan.js';
import { startServer } from '../support/server.js';
import { makeWorkspace } from '../support/workspace.js';
import { labelWith } from './support.js';

const barcode = (value) => ({ type: 'barcode', symbology: 'code128', x: 6, y: 5, value });
const TAG = labelWith({ Code: { sample: 'SAMPLE' } }, { elements: [barcode('[Code]')] });

describe('labels over HTTP', () => {
  let server;
  let workspace;
  const rendering = (path, settings) =>
    chain(node('lw-http-trigger', { name: path, path }), node('lw-render', settings), node('lw-reply'));
  before(async () => {
    workspace = await makeWorkspace({
      printers: { Coarse: 'virtual:', Fine: { url: 'virtual:', dpi: 300 } },
      settings: { counters: { Serial: { start: 100 } } },
      labels: {
        tag: TAG,
        'sub/deep': TAG,
        serial: labelWith({ N: { counter: 'Serial' } }, { elements: [barcode('[N]')] }),
      },
      files: { 'labels/broken.label.json': '{ "width": ', 'labels/raw.zpl': '^XA^FO9,9^FD[Text]^FS^XZ' },
      flows: flow(
        rendering('/png', { label: 'tag' }),
        rendering('/pdf', { label: 'tag', format: 'pdf', quantity: 3 }),
        rendering('/code', { label: 'serial', format: 'printer' }),
        rendering('/peek', { label: 'serial', counters: 'peek' }),
      ),
    });
    server = await startServer(workspace);
  });
  after(() => server?.kill());

  describe('the list', () => {
    it('describes each label, broken ones too', async () => {
      const { items, next } = (await server.api('GET', '/labels')).body;
      const named = (name) => items.find((item) => item.name === name);
      assert.equal(next, null);
      assert.deepEqual(named('sub/deep'), {
        ...{
          name: 'sub/deep',
          kind: 'label',
          unit: 'mm',
          width: 60,
          height: 30,
          names: ['Code'],
          required: ['Code'],
        },
        ...{ samples: { Code: 'SAMPLE' }, variables: TAG.variables, hasDataSource: false },
      });
      assert.equal(named('broken').problem.code, 'label-invalid');
      assert.deepEqual([named('raw').kind, named('raw').required], ['zpl', ['Text']]);
    });

    it('comes in pages', async () => {
      const { items } = (await server.api('GET', '/labels')).body;
      const first = (await server.api('GET', '/labels?limit=2')).body;
      const rest = (await server.api('GET', `/labels?cursor=${first.next}`)).body;
      assert.deepEqual([...first.items, ...rest.items], items);
      assert.equal((await server.api('GET', '/labels?cursor=x')).status, 400);
    });
  });

  describe('reading and saving', () => {
    it('gives the file as it is, and 304 or 404 where due', async () => {
      const { text, headers } = await server.api('GET', '/labels/SUB%2Fdeep');
      assert.equal(text, workspace.read('labels/sub/deep.label.json'));
      assert.equal(
        (await server.api('GET', '/labels/deep', undefined, { 'if-none-match': headers.get('etag') })).status,
        304,
      );
      const { status, body } = await server.api('GET', '/labels/tog');
      assert.deepEqual([status, body.code], [404, 'label-unknown']);
    });

    it('saves the text as it was sent, and uses it at once', async () => {
      const text = ` ${JSON.stringify(TAG)}\n\n`;
      assert.equal(
        (await server.api('PUT', '/labels/new%2FOne', text, { 'if-none-match': '*' })).status,
        201,
      );
      assert.equal(workspace.read('labels/new/One.label.json'), text);
      const changed = { ...TAG, elements: [barcode('CHANGED')] };
      assert.equal((await server.api('PUT', '/labels/NEW%2Fone', changed)).status, 200);
      assert.deepEqual(workspace.list('labels/new'), ['One.label.json']);
      assert.deepEqual(await scan((await server.api('POST', '/labels/one/preview')).bytes), ['CHANGED']);
    });

    it('lets one of several saves from the same version through', async () => {
      const etag = (await server.api('PUT', '/labels/contested', TAG)).headers.get('etag');
      const saves = [61, 62, 63, 64].map((width) =>
        server.api('PUT', '/labels/contested', { ...TAG, width }, { 'if-match': etag }),
      );
      const answers = await Promise.all(saves);
      assert.deepEqual(answers.map(({ status }) => status).sort(), [200, 412, 412, 412]);
      const winner = answers.find(({ status }) => status === 200);
      assert.equal(JSON.parse(workspace.read('labels/contested.label.json')).width, winner.body.width);
      assert.equal(
        (await server.api('GET', '/labels/contested')).headers.get('etag'),
        winner.headers.get('etag'),
      );
    });

    it('keeps an edit that was made by hand', async () => {
      const etag = (await server.api('PUT', '/labels/edited', TAG)).headers.get('etag');
      workspace.write('labels/edited.label.json', 'by hand');
      assert.equal(
        (await server.api('PUT', '/labels/edited', TAG, { 'if-match': etag })).body.code,
        'label-changed',
      );
      assert.equal(
        (await server.api('PUT', '/labels/edited', TAG, { 'if-none-match': '*' })).body.code,
        'label-exists',
      );
      assert.equal(workspace.read('labels/edited.label.json'), 'by hand');
    });

    it('refuses an unsound label and a name that is no file name', async () => {
      const before = [workspace.list('.'), workspace.list('labels'), workspace.read('labels/tag.label.json')];
      const { status, body } = await server.api('PUT', '/labels/tag', { ...TAG, width: -1 });
      assert.deepEqual([status, body.code], [422, 'label-invalid']);
      for (const name of ['../up', '/root', 'a\\b', '.hidden', 'C:x', 'nul', 'a\0', 'x'.repeat(300)])
        assert.equal(
          (await server.api('PUT', `/labels/${encodeURIComponent(name)}`, TAG)).body.code,
          'label-name-invalid',
          name,
        );
      assert.deepEqual(
        [workspace.list('.'), workspace.list('labels'), workspace.read('labels/tag.label.json')],
        before,
      );
    });
  });

  describe('the preview', () => {
    const preview = (body, name = 'tag') => server.api('POST', `/labels/${name}/preview`, body);

    it('is a PNG of the given variables, or of the samples', async () => {
      const { headers, bytes } = await preview({ variables: { code: 12345 } });
      assert.equal(headers.get('content-type'), 'image/png');
      assert.deepEqual(await scan(bytes), ['12345']);
      assert.deepEqual(await scan((await preview()).bytes), ['SAMPLE']);
    });

    it("has the printer's resolution", async () => {
      const widthOf = async (body) => PNG.sync.read((await preview(body)).bytes).width;
      assert.deepEqual(
        [await widthOf({}), await widthOf({ printer: 'fine' }), await widthOf({ dpi: 600 })],
        [480, 709, 1417],
      );
    });

    for (const [body, name, code] of [
      [{ variables: {} }, 'tag', 'variable-missing'],
      [{ variables: { Code: 'X'.repeat(60) } }, 'tag', 'barcode-overflow'],
      [{ variables: { Code: {} } }, 'tag', 'variable-not-text'],
      [{ printer: 'Nowhere' }, 'tag', 'printer-not-found'],
      [{}, 'broken', 'label-invalid'],
    ]) {
      it(`answers 422 ${code}`, async () => {
        const answer = await preview(body, name);
        assert.deepEqual([answer.status, answer.body.code], [422, code]);
      });
    }
  });

  describe('the Render action', () => {
    it('gives a PNG or a PDF, and prints nothing', async () => {
      const png = await server.post('/png?Code=ABC', '');
      assert.equal(png.headers.get('content-type'), 'image/png');
      assert.deepEqual(await scan(png.bytes), ['ABC']);
      const pdf = await server.post('/pdf?Code=ABC', '');
      assert.equal(pdf.bytes.toString('latin1').match(/\/Type\s*\/Page\b/g).length, 3);
      const { items } = (await server.api('GET', '/jobs')).body;
      assert.deepEqual(
        items.map(({ labels }) => labels.total),
        [0, 0],
      );
    });

    it('draws serial numbers for printer code, unless told to peek', async () => {
      const peek = async () => scan((await server.post('/peek', '')).bytes);
      const draw = async () => scan(await zplToPng((await server.post('/code', '')).bytes));
      assert.deepEqual([await peek(), await draw(), await draw(), await peek()].flat(), [
        '100',
        '100',
        '101',
        '102',
      ]);
    });

    it('fails as a print would', async () =>
      assert.equal((await server.post('/png', '')).body.code, 'variable-missing'));
  });
});
